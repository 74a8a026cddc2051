"""Rows of cells under a header: what text files and spreadsheets share."""

import re
import warnings
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vsense.records.formats.base import Reader, Series
from vsense.records.formats.clock import even_step, find_clock, given_step, seconds_per_tick
from vsense.records.formats.layout import MISSING, NUMBER, Layout, is_value
from vsense.statespace.arrays import Array


class Block(NamedTuple):
    values: Array
    lines: Array
    """Each row's line in the file."""
    stamps: list[str]


class Table(Reader):
    decimal = "."

    def adopt(self, layout: Layout | None) -> None:
        if layout is None:
            raise self.error("found no rows of numbers")
        self.layout, self.clock = layout, find_clock(self, list(layout.columns), layout.stamped)
        self.units = {name: unit for name, unit in layout.units.items() if name not in [self.clock, *layout.stamped]}

    @abstractmethod
    def blocks(self, columns: Sequence[int], stamps: int | None) -> Iterator[Block]:
        """The numbers in `columns`, and the text in the column `stamps`."""

    def read(self, names: Sequence[str]) -> dict[str, Series]:
        if twice := self.layout.repeated.intersection(names):
            raise self.error(f"two columns are named '{min(twice)}'")
        stamped = self.clock in self.layout.stamped
        columns = [
            self.layout.columns[name] for name in [*names, *([self.clock] if self.clock and not stamped else [])]
        ]
        blocks = list(self.blocks(columns, self.layout.columns[self.clock] if self.clock and stamped else None))
        values, lines = np.concatenate([b.values for b in blocks]), np.concatenate([b.lines for b in blocks])
        if self.clock is None:
            dt, steps = given_step(self), np.diff(lines)
            if steps.size and (steps != steps.min()).any():
                row = int(np.argmax(steps != steps.min()))
                raise self.error(
                    "without a clock, an empty row may be a lost sample; remove it or write NaN", lines[row] + 1
                )
        else:
            if stamped:
                time = self._seconds([stamp for block in blocks for stamp in block.stamps], lines)
            else:
                time = values[:, -1] * seconds_per_tick(self, self.clock, self.layout.units[self.clock])
            dt = even_step(self, time, lambda row: int(lines[row]))
        return {name: Series(values[:, i], dt, self.units[name]) for i, name in enumerate(names)}

    def parse(self, rows: Sequence[Sequence[str]], lines: Array, columns: Sequence[int], stamps: int | None) -> Block:
        """Cell by cell, skipping empty rows and comments."""
        width, values, kept, texts = self.layout.width, [], [], []
        for row, line in zip(rows, lines.tolist(), strict=True):
            if not any(row) or (row[0].startswith(("#", "%", "//")) and row[0].lower() not in MISSING):
                continue
            if any(row[width:]) or len(row) <= max(*columns, stamps or 0, 0):
                cause = (
                    "the row is cut short" if is_value(row[0]) and len(row) < width else f"'{row[0][:40]}' starts it"
                )
                raise self.error(f"this row has {len(row)} cells, not {width}; {cause}", line)
            values.append([self._number(row[i], i, line) for i in columns])
            kept.append(line)
            if stamps is not None:
                texts.append(row[stamps])
        return Block(np.reshape(values, (len(kept), len(columns))), np.array(kept, int), texts)

    def _number(self, cell: str, column: int, line: int) -> float:
        if cell.lower() in MISSING:
            return np.nan
        text, group = (
            cell.replace("−", "-").lower().replace("d", "e"),
            "[" + ",."[self.decimal == ","] + "' \xa0\u202f]",
        )
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+([{self.decimal}]\d*)?", text):
            text = re.sub(group, "", text)
        try:
            if (
                NUMBER.fullmatch(cell)
                and not re.search(group, text)
                and np.isfinite(value := float(text.replace(",", ".")))
            ):
                return value
        except ValueError:
            pass
        name = next(name for name, i in self.layout.columns.items() if i == column)
        mark = f" with '{self.decimal}' as the decimal mark" if NUMBER.fullmatch(cell) else ""
        raise self.error(f"'{cell[:40]}' in the column '{name}' is not a number{mark}", line)

    def _seconds(self, stamps: list[str], lines: Array) -> Array:
        """From the first stamp. Of the two orders of day and month, the one that keeps the clock even is right."""
        import pandas as pd

        text = pd.Series(stamps).str.replace(",", ".")
        if not re.search(r"\d[-/.]\d+[-/.]\d", stamps[0]):
            clock = pd.to_datetime("2000-01-01 " + text, format="mixed", errors="coerce", utc=True)
            seconds = (clock - clock.iloc[0]).dt.total_seconds().to_numpy()
            readings = [seconds + 86400 * np.cumsum(np.diff(seconds, prepend=0) < -43200)]  # Past midnight.
        else:
            iso = re.match(r"\d{4}", stamps[0])
            with warnings.catch_warnings(action="ignore"):
                clocks = [
                    pd.to_datetime(
                        text,
                        format="ISO8601" if iso and "-" in stamps[0][:5] else "mixed",
                        dayfirst=first,
                        errors="coerce",
                        utc=True,
                    )
                    for first in ([False] if iso else [False, True])
                ]
            readings = [(clock - clock.iloc[0]).dt.total_seconds().to_numpy() for clock in clocks]
        seconds = min(readings, key=lambda found: np.nan_to_num(np.ptp(np.diff(found, prepend=0)), nan=np.inf))
        if np.isnan(seconds).any():
            row = int(np.argmax(np.isnan(seconds)))
            raise self.error(f"'{stamps[row][:40]}' is not a time", lines[row])
        return np.asarray(seconds)
