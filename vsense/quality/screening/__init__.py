"""Find the samples of measured channels that are certainly no measurement, before any filter smears them.

Every threshold is relative to the channel itself, so that the findings are the same in any unit.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from vsense.quality.findings import Finding, Severity
from vsense.quality.screening.blows import BlowDetector
from vsense.quality.screening.markers import find_markers
from vsense.quality.screening.spikes import find_jumps, find_spikes
from vsense.quality.screening.stuck import find_clipped, find_dead, find_frozen
from vsense.quality.screening.timeline import Timeline
from vsense.quality.settings import DEFAULT_LIMITS, ScreeningLimits
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.runs import stretches, within_stretches
from vsense.statespace.arrays import Array

Role = Literal["sensor", "input", "reference", "operating"]

SHORTEST = 32
"""Samples. A shorter channel is searched for markers only."""
LISTED = 3
"""How many times or stretches a warning lists."""


class Trace(NamedTuple):
    """One channel as it was read, in any unit, with NaN in its gaps."""

    name: str
    role: Role
    """A `sensor` is searched for every fault. A known `input` and a held-out `reference` may well stand still, so
    they are searched for markers and spikes. An `operating` value, such as a pitch angle, only for markers."""
    values: Array
    dt: float
    """s"""
    start: float = 0.0
    """The time of the first sample, in s."""
    unit: str | None = None
    """The SI unit of what it measures, if that is known."""

    @property
    def shows_blows(self) -> bool:
        """Whether a blow may be far larger in it than the motion that follows: in a load, or an acceleration."""
        return self.role != "sensor" or self.unit is None or self.unit.endswith("s2")


class Fault(NamedTuple):
    kind: str
    """One of marker, clipped, frozen, dead, spike and jump."""
    runs: Array
    """(runs, 2): the first sample of each run at fault, and the one after its last."""
    marker: float | None = None


class Screened(NamedTuple):
    values: list[Array]
    """One history per trace. Faults are NaN, but bridged in a known input and left as they are in a reference."""
    findings: list[Finding]


def screen(
    traces: Sequence[Trace],
    own: tuple[float, float] = (-np.inf, np.inf),
    limits: ScreeningLimits = DEFAULT_LIMITS.screening,
) -> Screened:
    """Take markers, clipping, frozen and dead stretches and spikes out of the channels of one record.

    Args:
        traces: The channels, which may differ in rate and start. References never affect the others.
        own: Only faults between these times, in s, are reported. This is for blocks that overlap.
        limits: What counts as a fault.

    Example:
        >>> gauge = np.sin(0.3 * np.arange(200))
        >>> gauge[50] = -9999
        >>> values, findings = screen([Trace("gauge", "sensor", gauge, dt=0.1)])
        >>> bool(np.isnan(values[0][50])), len(findings)
        (True, 1)
    """
    return without_faults(traces, find_faults(traces, limits), own, limits)


def without_faults(
    traces: Sequence[Trace], faults: Sequence[list[Fault]], own: tuple[float, float], limits: ScreeningLimits
) -> Screened:
    """The second half of `screen`, for traces that have been searched already.

    Args:
        traces: The channels.
        faults: Those of each, from `find_faults`.
        own: Only faults between these times, in s, are reported.
        limits: They say which faults of a known input can be bridged.
    """
    screened = Screened([], [])
    for trace, of_trace in zip(traces, faults, strict=True):
        screened.values.append(_repaired(trace, of_trace))
        for fault in of_trace:
            time = trace.start + trace.dt * np.arange(len(trace.values))
            reported = within_stretches(fault.runs, len(time)) & (time >= own[0]) & (time < own[1])
            if reported.any():
                screened.findings.append(_finding(trace, fault._replace(runs=stretches(reported)), limits))
    return screened


def likely_markers(values: Array) -> list[str]:
    """A sentence for each value in a channel, (samples,), that seems to stand for a missing one."""
    return [
        f"The value {marker:g} seems to mark missing samples; if so, list it under record.missing."
        for marker in find_markers(values, DEFAULT_LIMITS.screening)
    ]


def find_faults(traces: Sequence[Trace], limits: ScreeningLimits) -> list[list[Fault]]:
    """The faults of each trace. Each search works on what the earlier ones have left."""
    lines = [Timeline(np.array(trace.values, float), trace.dt, trace.start) for trace in traces]
    faults: list[list[Fault]] = [[] for _ in traces]

    def take_out(index: int, kind: str, rows: Array, marker: float | None = None) -> None:
        if rows.any():
            faults[index].append(Fault(kind, stretches(rows), marker))
            lines[index].values[rows] = np.nan

    for i, line in enumerate(lines):
        for marker in find_markers(line.values, limits):
            take_out(i, "marker", line.values == marker, float(marker))

    searched = [i for i, trace in enumerate(traces) if trace.role != "operating" and len(trace.values) >= SHORTEST]
    sensors = [i for i in searched if traces[i].role == "sensor"]
    for i in sensors:
        others = [lines[other] for other in sensors if other != i]
        alike = [lines[other] for other in sensors if other != i and traces[other].unit == traces[i].unit]
        take_out(i, "clipped", find_clipped(lines[i].values, limits))
        take_out(i, "frozen", find_frozen(lines[i], others, limits))
        take_out(i, "dead", find_dead(lines[i], others, alike, limits))

    candidates = {i: find_spikes(lines[i].values, limits) for i in searched}
    if any(rows.any() for rows in candidates.values()):
        detectors = [BlowDetector(lines[i], candidates[i], limits) for i in sensors]
        for i, rows in candidates.items():
            spikes = rows.copy()
            for first, stop in stretches(rows):
                begin = lines[i].time(first)
                end = lines[i].time(stop - 1)
                if any(detector.is_struck(begin, end, traces[i].shows_blows) for detector in detectors):
                    spikes[first:stop] = False
            take_out(i, "spike", spikes)

    accelerometers = [lines[i] for i in sensors if traces[i].shows_blows]
    for i in sensors:
        if accelerometers and not traces[i].shows_blows:
            others = [lines[other] for other in sensors if other != i]
            take_out(i, "jump", _unfelt_jumps(lines[i], others, limits))
    return faults


def _unfelt_jumps(line: Timeline, others: Sequence[Timeline], limits: ScreeningLimits) -> Array:
    """True where the channel's zero shifts. A load that changed so suddenly would set the structure ringing."""
    unfelt = np.zeros(len(line.values), bool)
    jumps = find_jumps(line.values, limits)
    if jumps.size:
        detectors = [BlowDetector(other, np.zeros(len(other.values), bool), limits) for other in others]
        for row in jumps:
            time = line.time(row)
            unfelt[row] = not any(detector.is_struck(time, time, patient=True) for detector in detectors)
    return unfelt


def _repaired(trace: Trace, faults: list[Fault]) -> Array:
    if not faults or trace.role == "reference":
        return trace.values
    rows = np.any([within_stretches(fault.runs, len(trace.values)) for fault in faults], axis=0)
    values = np.where(rows, np.nan, trace.values)
    return np.where(rows, interpolate_gaps(values), values) if trace.role == "input" else values


def _finding(trace: Trace, fault: Fault, limits: ScreeningLimits) -> Finding:
    treatment, severity = _treatment(trace, fault, limits)
    values = {
        "role": trace.role,
        "treatment": treatment,
        "samples": int(np.diff(fault.runs).sum()),
        "stretches": len(fault.runs),
        "times": (trace.start + trace.dt * (fault.runs[:LISTED] - [0, 1])).tolist(),
        "marker": fault.marker,
    }
    return Finding(fault.kind, (trace.name,), values, severity)


def _treatment(trace: Trace, fault: Fault, limits: ScreeningLimits) -> tuple[str, Severity]:
    """What became of the faulty samples, and what that means for the result."""
    if trace.role == "reference":
        return "held_out", "reference"
    if fault.kind == "jump":
        return "none", "doubt"
    if trace.role != "input":
        return "gap", "repaired"
    if np.diff(fault.runs).max() <= limits.longest_spike:
        return "bridged", "repaired"
    return "guessed", "doubt"
