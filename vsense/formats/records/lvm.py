"""LabVIEW measurement files: text under headers that state the step, the units and the length."""

from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from vsense.files import encoding_of
from vsense.formats.records.base import FileOptions
from vsense.formats.records.clock import agreed_step, given_step
from vsense.formats.records.layout import Layout
from vsense.formats.records.table import Table
from vsense.formats.records.text import HEAD_LINES, Text
from vsense.statespace.arrays import Array


class Lvm(Text):
    def __init__(self, path: Path, options: FileOptions) -> None:
        Table.__init__(self, path, options)
        with path.open("rb") as raw:
            self.encoding = options.encoding or encoding_of(raw.read(2**18))
        with self._open() as file:
            head = list(islice(file, HEAD_LINES))
        self.separator = "," if any(line.startswith("Separator,") for line in head) else "\t"
        rows = [self._cells(line) for line in head]
        if (top := next((i for i, row in enumerate(rows) if row[0] == "X_Value"), None)) is None:
            raise self.error("found no X_Value row, so it is truncated or not a LabVIEW file")
        self.header = {row[0]: row + [""] * len(rows[top]) for row in rows[:top]}
        if (across := self.header.get("X_Dimension", ["", "Time"])[1]) not in ("Time", ""):
            raise self.error(f"it runs over {across}, so it is no time record")
        names = rows[top][: rows[top].index("Comment")] if "Comment" in rows[top] else rows[top]
        columns = {name: i for i, name in enumerate(names) if name and name != "X_Value"}
        written = self.header.get("Y_Unit_Label", [""] * len(names))
        units = {
            name: written[i] or (written[i - 1] if i > 1 and names[i - 1] == "X_Value" else "")
            for name, i in columns.items()
        }
        if any(row[0] for row in rows[top + 1 :][:5]):
            columns["X_Value"], units["X_Value"] = 0, "s"
        twice = {name for name in names if names.count(name) > 1} - {"X_Value"}
        self.adopt(Layout(top + 1, len(names), columns, units, [], twice))
        self.decimal = options.decimal or (
            "," if any("," in cell for row in rows[top + 1 :] for cell in row[: len(names)]) else "."
        )
        if len({cell for cell in self.header.get("Delta_X", [""])[1:] if cell}) > 1:
            raise self.error("its channels have different steps; save them in separate files")

    def _cells(self, line: str) -> list[str]:
        """Without the comment that may end a row."""
        return super()._cells(line)[: self.layout.width if hasattr(self, "layout") else None]

    def _stated(self, name: str) -> float:
        try:
            return float(self.header[name][1].replace(",", "."))
        except (KeyError, ValueError):
            return np.nan

    def unclocked_step(self) -> float:
        return agreed_step(self, dt) if (dt := self._stated("Delta_X")) > 0 else given_step(self)

    def stream(self, names: Sequence[str], take: Callable[[Array], object]) -> float:
        counts: list[int] = []

        def counted(block: Array) -> None:
            counts.append(len(block))
            take(block)

        dt = super().stream(names, counted)
        if sum(counts) < self._stated("Samples"):
            raise self.error(f"it is truncated: {sum(counts)} of {self._stated('Samples'):.0f} samples are there")
        return dt
