"""Histories as CSV."""

import csv
from pathlib import Path

import numpy as np

from vsense.files import replacing
from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.hints import Cube, CubeVariable
from vsense.report.text import sentences, spreadsheet

BLOCK = 2**18
"""So many rows are read and written at a time."""
_SUFFIXES = {"estimate": "", "std": "_std", "reference": "_reference"}


class Export(CaseView):
    """One CSV file per case: the time, then each target's estimate, standard deviation and reference."""

    needs = "histories"

    def write(self, cube: Cube, output: Output) -> None:
        if "estimate" not in cube or output.figures is not None:
            return
        for case, part, note in self.chosen(cube):
            title = sentences(self.title or "Histories of the estimates, in SI units", note)
            (path,) = output.add("tables", part, ["csv"], title)
            _write_csv(path, _columns(case))


def _columns(case: Cube) -> list[tuple[str, CubeVariable]]:
    """The histories that have any value, each with its heading."""
    columns = [("time [s]", case["time"])]
    for i, (target, unit) in enumerate(zip(case["target"].values, case["unit"].values, strict=True)):
        for name, suffix in _SUFFIXES.items():
            if case[name][i].notnull().any():
                columns.append((spreadsheet(f"{target}{suffix} [{unit}]"), case[name][i]))
    return columns


def _write_csv(path: Path, columns: list[tuple[str, CubeVariable]]) -> None:
    import pandas as pd

    header, histories = zip(*columns, strict=True)
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(header)
        for start in range(0, len(histories[0]), BLOCK):
            rows = np.column_stack([history[start : start + BLOCK].values for history in histories])
            rows = rows[~np.isnan(rows[:, 0])]  # A shorter record than the cube's longest has no times there.
            pd.DataFrame(rows).to_csv(file, header=False, index=False, float_format="%.12g", lineterminator="\n")
