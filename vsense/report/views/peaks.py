"""What a modal identification found."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.tabular import write_table
from vsense.report.text import number

if TYPE_CHECKING:
    import xarray as xr

_PAIRED = {"peak_mode": "model's mode", "frequency_error": "model's frequency error", "assurance": "assurance"}


class Peaks(CaseView):
    """The singular values of the spectra with the modes and harmonics marked, and a table of those."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import COLOURS, panels

        for case, part, note in self.chosen(cube, working=False) if "spectrum" in cube else ():
            spectrum, frequency = case["spectrum"].values, case["peak_frequency"].values
            if not (found := np.isfinite(frequency)).any():
                continue
            kinds, title = (
                np.where(case["peak_harmonic"].values == 1, "harmonic", "mode"),
                self.title or "Identified peaks",
            )
            with panels(output, part, title, note, 1, (6.5, 3.2)) as (figure, (ax,)):
                for i, values in enumerate(spectrum.T[1:]):
                    ax.semilogy(spectrum[:, 0], values, color=str(0.1 + 0.3 * i), lw=0.9)
                marks, named = {}, -np.inf
                for peak, kind in zip(frequency[found], kinds[found], strict=True):
                    marks[kind] = ax.axvline(
                        peak, color=COLOURS[int(kind != "mode")], ls="-" if kind == "mode" else "--", lw=0.9
                    )
                    if peak - named < np.nanmax(spectrum[:, 0]) / 60:
                        continue
                    named = peak
                    ax.text(
                        peak,
                        1.01,
                        number(peak),
                        transform=ax.get_xaxis_transform(),
                        rotation=90,
                        ha="center",
                        va="bottom",
                        size=7,
                    )
                ax.set(xlabel="Frequency (Hz)", ylabel="Singular values of the scaled spectra", xmargin=0)
                figure.legend(marks.values(), marks.keys(), loc="outside lower center", ncols=2)
            columns = {"frequency (Hz)": frequency, "kind": kinds, "damping ratio": case["peak_damping"].values}
            columns["kurtosis"] = case["peak_kurtosis"].values
            columns |= {heading: case[name].values for name, heading in _PAIRED.items() if name in case}
            rows = [list(row) for row in zip(*(values[found].tolist() for values in columns.values()), strict=True)]
            write_table(output, part, "; ".join(filter(None, [title, note])), list(columns), rows)
