"""Where a further or a better sensor would lower a target's predicted error."""

from collections.abc import Collection

import numpy as np

from vsense.records.outputs import Sensor, Target
from vsense.records.setup import Setup
from vsense.structures.point import Place

BENDING = {"strain", "stress", "moment"}
"""At one place, each of these gives the others."""


def sensor_advice(setup: Setup, name: str, lacking: Collection[str]) -> dict[str, str]:
    """What to do about the sensors near one target or input, as values for the warning's sentence.

    Args:
        setup: The structure with its sensors and targets.
        name: The target's or the input's.
        lacking: The sensors that miss much of the record, or were left out.

    Returns:
        The `remedy`, the kind of `sensor` that it needs, the target's `place`, and the `nearest` such sensor with its
        `nearest_place`. Each of the last three is absent if there is none.
    """
    target = setup.targets.get(name)
    if target is None:
        return {"remedy": "add", "sensor": "gauge"}
    advice = {"sensor": "accelerometer" if target.derivative == 2 else "gauge", "place": _keys(target)}
    distances = _distances(setup, target)
    if not distances:
        return advice | {"remedy": "add_near"}

    # Of several sensors at one place, that which reads the target counts.
    nearest = min(distances, key=lambda each: (distances[each], not _reads(setup.sensors[each], target)))
    if nearest in lacking:
        remedy = "restore"
    elif distances[nearest] > 0:
        remedy = "add_between"
    elif _reads(setup.sensors[nearest], target):
        remedy = "improve"
    else:
        remedy = "add_beside"
    return advice | {"remedy": remedy, "nearest": nearest, "nearest_place": _keys(setup.sensors[nearest])}


def _distances(setup: Setup, target: Target) -> dict[str, float]:
    """From the target to each sensor of its sort: an accelerometer for an acceleration, and otherwise any other."""
    structure = setup.structure
    origin = structure.position(target) if structure.has_matrices else None
    if origin is None:
        return {}
    distances = {}
    for name, sensor in setup.sensors.items():
        position = structure.position(sensor)
        if position is not None and (sensor.derivative == 2) == (target.derivative == 2):
            distances[name] = float(np.linalg.norm(position - origin))
    return distances


def _reads(sensor: Sensor, target: Target) -> bool:
    """Whether the sensor would read the target's own quantity, if it were at its place. A ring reads any heading."""
    same_kind = sensor.kind == target.kind or {sensor.kind, target.kind} <= BENDING
    same_sum = sensor.plus == target.plus and sensor.minus == target.minus
    same_direction = np.allclose(np.cross(sensor.unit_vector(), target.unit_vector()), 0)
    return same_kind and same_sum and (same_direction or sensor.group is not None)


def _keys(place: Place) -> str:
    """The place as a study writes it."""
    member = f"member: {place.member}, " if place.member else ""
    return f"{{{member}at: {place.label}}}"
