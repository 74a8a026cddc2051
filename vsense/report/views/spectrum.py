"""The estimate's spectrum beside the reference's."""

from typing import Annotated, Literal, NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.report.against_time import QUANTITIES
from vsense.report.base import Names
from vsense.report.hints import Cube, Panel
from vsense.report.overlay import Member, OverlayView
from vsense.report.style import explain, titles
from vsense.report.traces import SENSORS, TARGETS, Signal, Source, Trace, sensor_signals, target_signals
from vsense.report.units import readable
from vsense.report.views.fit import require_sensors
from vsense.settings import Count, Interval, Unit
from vsense.signals.runs import longest_stretch
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline

SEGMENT_SAMPLES = 1000
SEGMENT_COUNTS = (3, 15)
"""By default a history is cut into segments of about `SEGMENT_SAMPLES`, but into no fewer or more than this."""
FEWEST_SAMPLES = 4
"""A shorter segment has no spectrum to draw."""
MOST_DECADES = 12
"""Lower densities than this many decades below the peak are cut off, since they are mostly round-off."""

_WORDS = {"estimate": "the estimate", "reference": "the true history", "error": "the error", "noise": "the noise"}


class Density(NamedTuple):
    """A one-sided power spectral density, without its line at 0 Hz."""

    frequency: Array
    """(lines,), in Hz."""
    power: Array
    """(lines,), in the signal's unit squared per Hz."""


def power_density(time: Array, values: Array, segments: int | None = None) -> Density:
    """By Welch's method, over the longest stretch without a gap.

    Args:
        time: (samples,), evenly spaced, in s.
        values: (samples,), with NaN in gaps.
        segments: How many half-overlapping segments, each with a Hann window, are averaged. One is not tapered.
    """
    from vsense.signals import spectra  # Planning needs no scipy.

    values = values[longest_stretch(np.isfinite(values))]
    segments = segments or int(np.clip(len(values) // SEGMENT_SAMPLES, *SEGMENT_COUNTS))
    length = len(values) if segments == 1 else 2 * (len(values) // (segments + 1))  # Even, so that halves overlap.
    if length < FEWEST_SAMPLES:
        return Density(np.zeros(0), np.zeros(0))
    frequency, power = spectra.power_density(values, time[1] - time[0], length, "boxcar" if segments == 1 else "hann")
    return Density(frequency[1:], power[1:])


class Spectrum(OverlayView):
    """The power spectral density of each target's estimate, beside that of its reference."""

    panel_size = (5.2, 2.1)
    across = "Frequency (Hz)"

    show: Literal["estimate", "reference", "error", "noise"] = "estimate"
    """`estimate` also draws the reference. `noise` is that of simulated sensors, and needs `keep: [fits]`."""
    sensor: Names | None = None
    """Show the fits of these sensors instead of the targets. It needs `keep: [fits]`."""
    band: Annotated[Interval | None, Unit("Hz")] = None
    """The frequencies to show, on a linear axis; by default all, on a logarithmic one."""
    segments: Count | None = None
    """How many segments Welch's method averages; by default 3 to 15. Give 1 for an impact: it is not tapered."""

    @property
    def of_sensors(self) -> bool:
        return self.sensor is not None or self.show == "noise"

    @property
    def shows_estimate(self) -> bool:
        return self.show in ("estimate", "error")

    def source(self) -> Source:
        return SENSORS if self.of_sensors else TARGETS

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if self.band and self.band[0] >= self.band[1]:
            raise InputError("a band must end above where it starts", "band")
        if self.of_sensors and "fits" not in outline.keep:
            raise InputError("a sensor's spectrum needs stored fits: add `keep: [fits]` to the study")
        require_sensors(self.sensor or [], outline)

    def signals(self, cube: Cube) -> list[Signal]:
        return sensor_signals(cube, self.sensor) if self.of_sensors else target_signals(cube)

    def has_curve(self, trace: Trace) -> bool:
        return bool(self._density(trace.time, QUANTITIES[self.show].of(trace)).power.any())

    def wording(self, has_reference: bool) -> tuple[str, str]:
        subject = f"spectrum of {_WORDS[self.show]}"
        if self.show == "estimate" and has_reference:
            subject += " and the reference"
        method = "One untapered transform" if self.segments == 1 else "Welch's method with a Hann window"
        return subject, f"{method}, over the longest stretch without a gap."

    def draw_panel(self, ax: Panel, signal: Signal, members: list[Member], traces: list[Trace]) -> None:
        lines = []
        if self.show == "estimate":
            for trace, words, style in self.references(members, traces):
                lines.append((words, self._density(trace.time, trace.reference), style))
        for member, trace in zip(members, traces, strict=True):
            density = self._density(trace.time, QUANTITIES[self.show].of(trace))
            lines.append((member.words or self.show, density, member.style))
        lines = [(words, density, style) for words, density, style in lines if density.power.any()]

        peak = np.median([density.power.max() for _, density, _ in lines])
        scale = readable(signal.unit, np.sqrt(peak)).squared()
        ax.set(xscale="linear" if self.band else "log", yscale="log")
        for words, density, style in lines:
            explain(words, *ax.plot(density.frequency, scale(density.power), **style))
        powers = scale(np.concatenate([density.power for _, density, _ in lines]))
        ax.set_ylim(max(powers.min(), scale(peak) / 10**MOST_DECADES) / 2, powers.max() * 3)
        ax.grid(True)
        titles(ax, y=f"Power density ({scale.unit or '1'}/Hz)", above=signal.title)

    def _density(self, time: Array, values: Array) -> Density:
        frequency, power = power_density(time, values, self.segments)
        low, high = self.band or (0, np.inf)
        inside = (frequency >= low) & (frequency <= high)
        return Density(frequency[inside], power[inside])
