"""What a modal identification found."""

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import Chosen, CurveView
from vsense.report.hints import Panel
from vsense.report.sketches.callouts import spread_out
from vsense.report.style import LINE_HEIGHT, explain, palette, titles
from vsense.report.tabular import Column, write_columns
from vsense.report.text import number, sentences
from vsense.statespace.arrays import Array

PANEL_SIZE = (6.0, 2.7)
_HEADINGS = {
    "peak_damping": "damping ratio",
    "peak_kurtosis": "kurtosis",
    "peak_mode": "model's mode",
    "frequency_error": "model's frequency error",
    "assurance": "assurance",
}


class Peaks(CurveView):
    """The singular values of the spectra with the modes and harmonics marked, and a table of those."""

    curve = "spectrum"

    def write_case(self, chosen: Chosen, output: Output) -> None:
        case = chosen.case.isel(peak=np.isfinite(chosen.case["peak_frequency"].values))
        frequencies = case["peak_frequency"].values
        if not frequencies.size:
            return
        kinds = np.where(case["peak_harmonic"].values == 1, "harmonic", "mode")
        title = self.title or "Modes and harmonics found in the record"
        caption = "The singular values of the sensors' cross-spectra, largest first. Each peak's frequency is in Hz."
        with chosen.panels(output, title, 1, PANEL_SIZE, caption=caption) as (_, (ax,)):
            _draw(ax, case["spectrum"].values, frequencies, kinds)

        cells = {"frequency (Hz)": frequencies, "kind": kinds}
        cells |= {heading: case[name].values for name, heading in _HEADINGS.items() if name in case}
        columns = [Column.of(heading, heading, values.tolist()) for heading, values in cells.items()]
        write_columns(output, chosen.part, sentences(title, chosen.note), columns)


def _draw(ax: Panel, spectrum: Array, peaks: Array, kinds: Array) -> None:
    """`spectrum` holds the frequencies in its first column."""
    frequencies, *singular_values = spectrum.T
    for i, values in enumerate(singular_values):
        ax.semilogy(frequencies, values, color=str(min(0.1 + 0.3 * i, 0.8)), lw=0.9)
    titles(ax, "Frequency (Hz)", "Singular values of the scaled spectra")
    ax.set_xmargin(0)

    blue, vermilion = palette(2)
    styles = {"mode": (blue, "-"), "harmonic": (vermilion, "--")}
    order = np.argsort(peaks)
    room = 0.85 * LINE_HEIGHT * np.ptp(ax.get_xlim()) / PANEL_SIZE[0]
    places = spread_out(peaks[order], np.full(len(peaks), room))
    above = ax.get_xaxis_transform()
    for peak, kind, place in zip(peaks[order], kinds[order], places, strict=True):
        colour, line_style = styles[kind]
        explain(kind, ax.axvline(peak, color=colour, ls=line_style, lw=0.9))
        ax.plot([peak, place], [1, 1.05], color=colour, lw=0.5, transform=above, clip_on=False, scalex=False)
        ax.text(place, 1.06, number(peak), transform=above, rotation=90, ha="center", va="bottom", size=7, color=colour)
    ax.set_xlim(np.nanmin(frequencies), np.nanmax(frequencies))
