"""Find the samples of measured channels that are certainly no measurement, before any filter smears them.

Every threshold is relative to the channel itself, so that the findings are the same in any unit.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from vsense.errors import HeldOut, Repaired
from vsense.quality.screening.blows import Witness
from vsense.quality.screening.markers import find_markers
from vsense.quality.screening.spikes import LONGEST_SPIKE, find_jumps, find_spikes
from vsense.quality.screening.stuck import find_clipped, find_dead, find_frozen
from vsense.quality.screening.timeline import Timeline
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array

Role = Literal["sensor", "input", "reference", "operating"]

SHORTEST = 32
"""Samples. A shorter channel is searched for markers only."""
LISTED = 3
"""How many times or stretches a warning lists."""

_SUBJECTS = {
    "sensor": "The sensor",
    "input": "The known input",
    "reference": "The reference of",
    "operating": "The channel",
}
_REMEDIES = {
    "marker": "list the value under record.missing",
    "spike": "check its cable and shielding",
    "frozen": "check the sensor and its logger",
    "dead": "check the sensor and its cable",
    "clipped": "widen its range",
    "jump": "check its mounting, and choose a record.window on one side of the jump",
}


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
    what: str
    """What the channel does, as the verb phrase of a sentence."""
    rows: Array
    """True for each sample at fault."""


class Screened(NamedTuple):
    values: list[Array]
    """One history per trace. Faults are NaN, but bridged in a known input and left as they are in a reference."""
    warnings: list[str]
    """`Repaired` where the fault no longer affects the result."""


def screen(traces: Sequence[Trace], own: tuple[float, float] = (-np.inf, np.inf)) -> Screened:
    """Take markers, clipping, frozen and dead stretches and spikes out of the channels of one record.

    Args:
        traces: The channels, which may differ in rate and start. References never affect the others.
        own: Only faults between these times, in s, are reported. This is for blocks that overlap.

    Example:
        >>> gauge = np.sin(0.3 * np.arange(200))
        >>> gauge[50] = -9999
        >>> values, warnings = screen([Trace("gauge", "sensor", gauge, dt=0.1)])
        >>> bool(np.isnan(values[0][50])), len(warnings)
        (True, 1)
    """
    screened = Screened([], [])
    for trace, faults in zip(traces, find_faults(traces), strict=True):
        screened.values.append(_repaired(trace, faults))
        for fault in faults:
            time = trace.start + trace.dt * np.arange(len(trace.values))
            reported = fault.rows & (time >= own[0]) & (time < own[1])
            if reported.any():
                screened.warnings.append(_warning(trace, fault._replace(rows=reported)))
    return screened


def likely_markers(values: Array) -> list[str]:
    """A sentence for each value in a channel, (samples,), that seems to stand for a missing one."""
    return [
        f"The value {marker:g} seems to mark missing samples; if so, list it under record.missing."
        for marker in find_markers(values)
    ]


def find_faults(traces: Sequence[Trace]) -> list[list[Fault]]:
    """The faults of each trace. Each search works on what the earlier ones have left."""
    lines = [Timeline(np.array(trace.values, float), trace.dt, trace.start) for trace in traces]
    faults: list[list[Fault]] = [[] for _ in traces]

    def take_out(index: int, kind: str, what: str, rows: Array) -> None:
        if rows.any():
            faults[index].append(Fault(kind, what, rows))
            lines[index].values[rows] = np.nan

    for i, line in enumerate(lines):
        for marker in find_markers(line.values):
            take_out(i, "marker", f"holds the missing-value marker {marker:g}", line.values == marker)

    searched = [i for i, trace in enumerate(traces) if trace.role != "operating" and len(trace.values) >= SHORTEST]
    sensors = [i for i in searched if traces[i].role == "sensor"]
    for i in sensors:
        others = [lines[other] for other in sensors if other != i]
        take_out(i, "clipped", "is clipped", find_clipped(lines[i].values))
        take_out(i, "frozen", "is frozen at one value", find_frozen(lines[i], others))
        take_out(i, "dead", "is dead, with nothing but noise,", find_dead(lines[i], others))

    candidates = {i: find_spikes(lines[i].values) for i in searched}
    if any(rows.any() for rows in candidates.values()):
        witnesses = [Witness(lines[i], candidates[i]) for i in sensors]
        for i, rows in candidates.items():
            spikes = rows.copy()
            for first, stop in stretches(rows):
                begin = lines[i].time(first)
                end = lines[i].time(stop - 1)
                if any(witness.is_struck(begin, end, traces[i].shows_blows) for witness in witnesses):
                    spikes[first:stop] = False
            take_out(i, "spike", "has a spike" if len(stretches(spikes)) == 1 else "has spikes", spikes)

    accelerometers = [lines[i] for i in sensors if traces[i].shows_blows]
    for i in sensors:
        if accelerometers and not traces[i].shows_blows:
            others = [lines[other] for other in sensors if other != i]
            take_out(i, "jump", "jumps to another level", _unfelt_jumps(lines[i], others))
    return faults


def _unfelt_jumps(line: Timeline, others: Sequence[Timeline]) -> Array:
    """True where the channel's zero shifts. A load that changed so suddenly would set the structure ringing."""
    unfelt = np.zeros(len(line.values), bool)
    jumps = find_jumps(line.values)
    if jumps.size:
        witnesses = [Witness(other, np.zeros(len(other.values), bool)) for other in others]
        for row in jumps:
            time = line.time(row)
            unfelt[row] = not any(witness.is_struck(time, time, patient=True) for witness in witnesses)
    return unfelt


def _repaired(trace: Trace, faults: list[Fault]) -> Array:
    if not faults or trace.role == "reference":
        return trace.values
    rows = np.any([fault.rows for fault in faults], axis=0)
    values = np.where(rows, np.nan, trace.values)
    return np.where(rows, interpolate_gaps(values), values) if trace.role == "input" else values


def _warning(trace: Trace, fault: Fault) -> str:
    count = int(fault.rows.sum())
    samples = "1 sample" if count == 1 else f"{count:,} samples"
    finding = f"{_SUBJECTS[trace.role]} '{trace.name}' {fault.what} {_when(trace, fault.rows)}"
    remedy = _REMEDIES[fault.kind]
    if trace.role == "reference":
        return HeldOut(f"{finding}. It is held out and was left as it is, so its scores are wrong; {remedy}.")
    if fault.kind == "jump":
        return f"{finding}, and no other sensor feels it. The estimate takes that for a load; {remedy}."
    if trace.role != "input":
        return Repaired(f"{finding}. Screening made a gap of {samples}; {remedy}.")
    longest = np.diff(stretches(fault.rows)).max()
    if longest <= LONGEST_SPIKE:
        return Repaired(f"{finding}. Screening bridged {samples} by straight lines; {remedy}.")
    return f"{finding}. Screening bridged {samples} by straight lines, which is a guess; choose another record.window."


def _when(trace: Trace, rows: Array) -> str:
    found = stretches(rows)
    times = trace.start + trace.dt * (found[:LISTED] - [0, 1])
    listed = [f"at {first:.7g} s" if first == last else f"from {first:.7g} to {last:.7g} s" for first, last in times]
    if len(found) > LISTED:
        listed.append(f"{len(found) - LISTED:,} more times" if len(found) > LISTED + 1 else "once more")
    return listed[0] if len(listed) == 1 else f"{', '.join(listed[:-1])} and {listed[-1]}"
