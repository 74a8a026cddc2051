"""What a modal identification found."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.tabular import write_table
from vsense.report.text import number, sentences
from vsense.statespace.arrays import Array

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

PANEL_SIZE = (6.0, 2.7)
_PAIRED = {"peak_mode": "model's mode", "frequency_error": "model's frequency error", "assurance": "assurance"}


class Peaks(CaseView):
    """The singular values of the spectra with the modes and harmonics marked, and a table of those."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import panels

        if "spectrum" not in cube:
            return
        title = self.title or "Modes and harmonics found in the record"
        caption = "The singular values of the sensors' cross-spectra, largest first. Each peak's frequency is in Hz."
        for case, part, note in self.chosen(cube, working=False):
            frequencies = case["peak_frequency"].values
            found = np.isfinite(frequencies)
            if not found.any():
                continue
            kinds = np.where(case["peak_harmonic"].values == 1, "harmonic", "mode")
            with panels(output, part, title, note, 1, PANEL_SIZE, caption=caption) as (figure, (ax,)):
                figure.key(_draw(ax, case["spectrum"].values, frequencies[found], kinds[found]))

            columns = {
                "frequency (Hz)": frequencies,
                "kind": kinds,
                "damping ratio": case["peak_damping"].values,
                "kurtosis": case["peak_kurtosis"].values,
            }
            columns |= {heading: case[name].values for name, heading in _PAIRED.items() if name in case}
            rows = [list(row) for row in zip(*(values[found].tolist() for values in columns.values()), strict=True)]
            write_table(output, part, sentences(title, note), list(columns), rows)


def _draw(ax: Axes, spectrum: Array, peaks: Array, kinds: Array) -> dict[str, Any]:
    """Returns the marks for the key. `spectrum` holds the frequencies in its first column."""
    from vsense.report.sketches.callouts import spread_out
    from vsense.report.style import COLOURS, LINE_HEIGHT, axis_titles

    frequencies, *singular_values = spectrum.T
    for i, values in enumerate(singular_values):
        ax.semilogy(frequencies, values, color=str(min(0.1 + 0.3 * i, 0.8)), lw=0.9)
    axis_titles(ax, "Frequency (Hz)", "Singular values of the scaled spectra")
    ax.set_xmargin(0)

    styles: dict[str, dict[str, Any]] = {
        "mode": {"color": COLOURS[0], "ls": "-"},
        "harmonic": {"color": COLOURS[1], "ls": "--"},
    }
    order = np.argsort(peaks)
    room = 0.85 * LINE_HEIGHT * np.ptp(ax.get_xlim()) / PANEL_SIZE[0]
    places = spread_out(peaks[order], np.full(len(peaks), room))
    above = ax.get_xaxis_transform()
    marks = {}
    for peak, kind, place in zip(peaks[order], kinds[order], places, strict=True):
        colour = styles[kind]["color"]
        marks[str(kind)] = ax.axvline(peak, lw=0.9, **styles[kind])
        ax.plot([peak, place], [1, 1.05], color=colour, lw=0.5, transform=above, clip_on=False, scalex=False)
        ax.text(place, 1.06, number(peak), transform=above, rotation=90, ha="center", va="bottom", size=7, color=colour)
    ax.set_xlim(np.nanmin(frequencies), np.nanmax(frequencies))
    return marks
