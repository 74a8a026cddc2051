"""Histories as CSV."""

from __future__ import annotations

import csv
from typing import TYPE_CHECKING

import numpy as np

from vsense.files import replacing
from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.text import spreadsheet

if TYPE_CHECKING:
    import xarray as xr

BLOCK = 2**18


class Export(CaseView):
    """One CSV file per case: the time, then each target's estimate, standard deviation and reference."""

    needs = "histories"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        import pandas as pd

        for case, part, note in self.chosen(cube) if "estimate" in cube else ():
            header, columns = ["time [s]"], [case["time"]]
            for i, (target, unit) in enumerate(zip(case["target"].values, case["unit"].values, strict=True)):
                for name, suffix in ("estimate", ""), ("std", "_std"), ("reference", "_reference"):
                    if case[name][i].notnull().any():
                        header.append(spreadsheet(f"{target}{suffix} [{unit}]"))
                        columns.append(case[name][i])
            (path,) = output.add("tables", part, ["csv"], "; ".join(filter(None, [self.title or "Histories", note])))
            with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(header)
                for start in range(0, len(columns[0]), BLOCK):
                    rows = np.column_stack([column[start : start + BLOCK].values for column in columns])
                    rows = rows[~np.isnan(rows[:, 0])]
                    pd.DataFrame(rows).to_csv(
                        file, header=False, index=False, float_format="%.12g", lineterminator="\n"
                    )
