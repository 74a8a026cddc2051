"""Sensors that share a place and differ in heading, resolved into the two that bending in a plane needs.

A gauge of a strain ring at the heading h reads c - x sin h - y cos h, where x and y are the bending strains
towards east and north, and c is what all gauges share: thermal and axial strain. An accelerometer's axis reads
x sin h + y cos h.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from vsense.errors import InputError, UnworkableError
from vsense.quality.findings import Finding
from vsense.quality.screening.rings import screen_ring
from vsense.quality.settings import DEFAULT_LIMITS, RingLimits
from vsense.records.base import Samples, Share
from vsense.records.outputs import Sensor
from vsense.signals.gaps import gap_patterns
from vsense.statespace.arrays import Array
from vsense.structures.point import Point
from vsense.structures.quantities import SURFACE

AXES: tuple[Literal["x", "y"], ...] = ("x", "y")
SHARED_KEYS = ("kind", "at", "member", "fibre", "plus", "minus", "factor")
SIZE_KEYS = ("noise", "assumed_noise", "bias_std", "drift_std")
"""The keys that shrink when several readings are averaged."""
WORST_CONDITION = 50.0
"""Headings that amplify the noise more than this are too close together to tell the directions apart."""
MOST_LOST = 0.3
"""The estimate is in doubt if a group is missing for a larger share of the record."""


class Ring(NamedTuple):
    """The members of one group."""

    name: str
    members: dict[str, Sensor]

    @property
    def first(self) -> Sensor:
        return next(iter(self.members.values()))

    @property
    def design(self) -> Array:
        """What each member reads of x, of y and, if it is a gauge, of the common strain: (members, 2 or 3)."""
        directions = np.array([member.unit_vector()[:2] for member in self.members.values()])
        return np.column_stack([directions, np.ones(len(directions))]) if self.first.kind in SURFACE else directions

    @property
    def averaging(self) -> float:
        """The noise in x or y over that in one member."""
        return float(np.sqrt(np.sum(np.linalg.pinv(self.design)[:2] ** 2) / 2))

    def check(self) -> None:
        for name, member in self.members.items():
            if member.heading is None:
                raise InputError("a sensor in a group needs its heading", "sensors", member.key(name))
            for key in SHARED_KEYS:
                if getattr(member, key) != getattr(self.first, key):
                    raise InputError(f"all of the group '{self.name}' must have the same {key}", "sensors", name, key)
        if not _determined(self.design):
            count = self.design.shape[1]
            raise InputError(
                f"'{self.name}' needs {count} or more channels that are well apart in heading, and not all in a line; "
                "list fewer as sensors of their own, each with its `heading`",
                "sensors",
                self.first.key(next(iter(self.members))),
            )

    def sensors(self) -> dict[str, Sensor]:
        """The two that stand for it. They keep its `group`, which marks them as fixed on the compass."""
        shared: dict[str, object] = {"heading": None, "channel": None, "gaps": []}
        averaging = self.averaging
        for key in SIZE_KEYS:
            sizes = [getattr(member, key) for member in self.members.values()]
            shared[key] = None if None in sizes else averaging * max(sizes)
        return {f"{self.name}_{axis}": self.first.model_copy(update={**shared, "direction": axis}) for axis in AXES}

    def components(self, readings: Array) -> Array:
        """x and y (samples, 2) by least squares on the members that have a value; NaN where too few have."""
        design = self.design
        if not np.isnan(readings).any():
            return readings @ np.linalg.pinv(design)[:2].T
        readings = readings - _zero_errors(design, readings)
        found = np.full((len(readings), 2), np.nan)
        for used, rows in gap_patterns(readings):
            if _determined(design[used]):
                found[rows] = readings[rows][:, used] @ np.linalg.pinv(design[used])[:2].T
        return found

    def shares(self, readings: Array) -> dict[str, Share]:
        """Each member's part of `components`. There are none if a member is to spare."""
        if len(self.members) > self.design.shape[1]:
            return {}
        weights = np.linalg.pinv(self.design)[:2]
        return {name: Share(self.name, np.outer(readings[:, i], weights[:, i])) for i, name in enumerate(self.members)}


def _determined(design: Array) -> bool:
    return len(design) >= design.shape[1] and bool(np.linalg.cond(design) < WORST_CONDITION)


def _zero_errors(design: Array, readings: Array) -> Array:
    """The members' constant misfits. Left in, they would make x and y jump whenever a member drops out."""
    alive = ~np.isnan(readings).all(axis=0)
    complete = readings[~np.isnan(readings[:, alive]).any(axis=1)]
    errors = np.zeros(len(design))
    if len(complete) and alive.any():
        mean = complete[:, alive].mean(axis=0)
        errors[alive] = mean - design[alive] @ np.linalg.pinv(design[alive]) @ mean
    return errors


def section_of(point: Point) -> str:
    """A text that points with a heading share if they differ in nothing else."""
    keys = set(Point.model_fields)
    if point.heading is None or point.plus or point.minus:
        return point.model_dump_json(include=keys)
    return point.model_dump_json(include=keys - {"heading"})


def rings_of(sensors: Mapping[str, Sensor]) -> list[Ring]:
    """The groups among `sensors`."""
    groups: dict[str, dict[str, Sensor]] = {}
    for name, sensor in sensors.items():
        if sensor.group is not None:
            groups.setdefault(sensor.group, {})[name] = sensor
    return [Ring(name, members) for name, members in groups.items()]


def resolved_sensors(sensors: Mapping[str, Sensor]) -> dict[str, Sensor]:
    """`sensors` with each group replaced by `NAME_x` and `NAME_y`, sorted. Raises `InputError` for a bad group."""
    found = {name: sensor for name, sensor in sensors.items() if sensor.group is None}
    for ring in rings_of(sensors):
        ring.check()
        for name, sensor in ring.sensors().items():
            if name in found:
                raise InputError(f"the group '{ring.name}' needs the name '{name}'", "sensors", name)
            found[name] = sensor
    return dict(sorted(found.items()))


def resolved_samples(
    sensors: Mapping[str, Sensor], samples: Samples, limits: RingLimits = DEFAULT_LIMITS.rings
) -> Samples:
    """The `samples` of `sensors`, as those of `resolved_sensors`. Faulty gauges are left out and reported."""
    columns = dict(zip(sensors, samples.sensors.T, strict=True))
    noise = dict(zip(sensors, samples.noise, strict=True))
    findings = []
    shares: dict[str, Share] = {}
    for ring in rings_of(sensors):
        names = list(ring.members)
        readings = np.column_stack([columns.pop(name) for name in names])
        level = float(np.median([noise.pop(name) for name in names]))
        bias = max(np.hypot(member.bias_std, member.drift_std) for member in ring.members.values())
        screened = screen_ring(ring.name, names, ring.design, readings, level, bias, limits)
        findings += screened.findings
        components = ring.components(screened.readings)
        shares |= ring.shares(screened.readings)
        lost = np.isnan(components).mean()
        if lost > MOST_LOST:
            findings.append(Finding("ring_incomplete", (ring.name,), {"share": float(lost)}))
        level *= ring.averaging
        for axis, column in zip(AXES, components.T, strict=True):
            columns[f"{ring.name}_{axis}"] = column
            noise[f"{ring.name}_{axis}"] = level
    if all(np.isnan(column).all() for column in columns.values()):
        raise UnworkableError(f"no readings: too few of the channels {', '.join(sensors)} work")
    order = sorted(columns)
    return samples._replace(
        sensors=np.column_stack([columns[name] for name in order]),
        noise=np.array([noise[name] for name in order]),
        shares=shares,
    ).with_findings(*findings)


def with_reversed(channel: str, sensors: Sequence[str], samples: Samples) -> Array:
    """The readings of the resolved `sensors` if one of `samples.shares` had the other sign: (samples, sensors)."""
    group, share = samples.shares[channel]
    readings = samples.sensors.copy()
    readings[:, [sensors.index(f"{group}_{axis}") for axis in AXES]] -= 2 * share
    return readings
