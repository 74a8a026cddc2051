"""A wind turbine's operating conditions in a record: made ready for use, and checked against the sensors."""

from collections.abc import Mapping

import numpy as np

from vsense.errors import InputError, UnworkableError
from vsense.quality.findings import Finding
from vsense.records.base import Samples
from vsense.records.conditions import unwrapped
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.resampling import low_passed
from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array
from vsense.turbine.rotor import RotorLoads

ROTOR_CONDITIONS = {"power": "W", "rotor_speed": "rad/s", "pitch": "rad"}
UNITS = ROTOR_CONDITIONS | {"yaw": "rad", "wind_speed": "m/s"}
ONE_STATE = 0.98
"""The share of a record that must be in one state for the record to be."""
LONGEST_HOLE = 30.0
"""In seconds. Shorter holes in a condition are bridged without a word."""
ROUNDING = 1e-10
"""A straight line bends by less than this share of its values."""
GUST_CUTOFF = 0.04
"""In Hz. Below this the thrust alone moves the tower, and waves hardly do."""
FEWEST_GUSTS = 10
"""A record must last this many periods of `GUST_CUTOFF` to show from where the wind blows."""
COHERENT = 0.6
"""The share of a sensor's slow variance that the thrust must explain for that."""
MISALIGNED = 25.0
"""In degrees. A nacelle that follows the wind, and a compass that is well set, stay within this."""
OUTSIDE_TABLES = 0.1
"""The share of a record beyond the rotor's tables that is reported."""
OUTSIDE_IF_CONFIRMED = 0.6
"""That share if the anemometer confirms their wind. Near cut-in the lulls are often weaker than any that they hold."""
WIND_ERROR = 0.15
"""A nacelle's anemometer and the rotor agree on the mean wind within this share, or within `LEAST_WIND_ERROR`."""
LEAST_WIND_ERROR = 1.5
"""In m/s."""
THRUST_ERROR = 0.25
"""The share by which the rotor's tables may miss the mean bending."""
BIAS_MARGIN = 3.0
"""A gauge's offset stays within this many of its stated standard deviations."""


def condition(samples: Samples, name: str) -> Array:
    """One of the conditions in `UNITS`, (samples,), with its holes bridged. The yaw has no jump at north."""
    values = samples.conditions[name]
    if np.isnan(values).all():
        raise UnworkableError(f"no operating data: '{name}' has no value during this record")
    unit = samples.statistics[name].unit
    beyond_radians = UNITS[name].startswith("rad") and np.nanmax(np.abs(values)) > 2 * np.pi
    if unit != UNITS[name] and (unit or beyond_radians):
        raise InputError(f"this must convert to {UNITS[name]}; give its unit or a scale", "record", "conditions", name)
    return interpolate_gaps(unwrapped(values) if name == "yaw" else values)


def operating_state(power: Array) -> str:
    """`producing`, `idling`, or `changing` for a record that holds a start or a stop."""
    producing = np.mean(power > 0)
    if producing >= ONE_STATE:
        return "producing"
    return "idling" if producing <= 1 - ONE_STATE else "changing"


def are_long_means(samples: Samples) -> bool:
    """Whether the power and the rotor's speed are held for so long that they cannot show the gusts."""
    changes = max(np.count_nonzero(np.diff(condition(samples, name))) for name in ("power", "rotor_speed"))
    return bool(changes * LONGEST_HOLE < len(samples.time) * samples.dt)


def log_step(samples: Samples) -> float:
    """Roughly the time between the log's rows, in s, from how often the lines that join them bend."""
    bends = 1
    for name in ROTOR_CONDITIONS:
        values = condition(samples, name)
        bends = max(bends, int(np.sum(np.abs(np.diff(values, 2)) > ROUNDING * np.abs(values).max())))
    return len(samples.time) * samples.dt / bends


def hole_warnings(samples: Samples) -> list[Finding]:
    """A warning if the conditions that the loads rest on are missing for long."""
    longest = {}
    for name in sorted(samples.conditions.keys() & {"yaw", *ROTOR_CONDITIONS}):
        holes = stretches(np.isnan(samples.conditions[name]))
        longest[name] = samples.dt * np.diff(holes).max(initial=0)
    names = tuple(name for name, seconds in longest.items() if seconds > LONGEST_HOLE)
    if not names:
        return []
    return [Finding("condition_missing", names, {"seconds": float(max(longest.values()))})]


def rotor_warnings(loads: RotorLoads, samples: Samples) -> list[Finding]:
    """A warning if power, speed and pitch fit neither the rotor's tables nor the logged wind."""
    anemometer = samples.conditions.get("wind_speed", np.full(len(samples.time), np.nan))
    compared = ~np.isnan(anemometer) & (loads.damping > loads.damping.max() / 2)
    felt = logged = np.nan
    if compared.mean() > 0.5:
        felt = loads.wind_speed[compared].mean()
        logged = anemometer[compared].mean()
    tolerance = max(LEAST_WIND_ERROR, WIND_ERROR * logged)
    confirmed = abs(felt - logged) <= tolerance

    outside = loads.outside.mean()
    if outside > (OUTSIDE_IF_CONFIRMED if confirmed else OUTSIDE_TABLES):
        return [Finding("outside_rotor_tables", tuple(ROTOR_CONDITIONS), {"share": float(outside)})]
    if confirmed or np.isnan(logged):
        return []
    return [Finding("wind_disagrees", ("wind_speed",), {"felt": float(felt), "logged": float(logged)})]


def mean_warnings(ring: str, misfit: Array, expected: Array, offset_std: float) -> list[Finding]:
    """A warning if a ring's mean bending contradicts the rotor's loads. Tuning would take that for an offset.

    Args:
        misfit: The ring's readings less `expected`: (samples, 2).
        expected: What the rotor's loads should make it read: (samples, 2).
        offset_std: The stated standard deviation of its offset.
    """
    seen = ~np.isnan(misfit).any(axis=1)
    if not seen.any():
        return []
    missed = np.linalg.norm(misfit[seen].mean(axis=0))
    size = np.linalg.norm(expected[seen].mean(axis=0))
    if missed <= THRUST_ERROR * size + BIAS_MARGIN * offset_std:
        return []
    return [Finding("thrust_disagrees", (ring,), {"share": float(missed / size)})]


def alignment_warnings(
    sensor: str, readings: Array, expected: Array, shares: Mapping[str, Array], dt: float
) -> list[Finding]:
    """A warning if the gusts move a two-axis sensor in another direction than the yaw says.

    Args:
        readings: In the nacelle's axes: (samples, 2).
        expected: What the rotor's loads should make the sensor read: (samples, 2).
        shares: By channel, its part of `readings`, for those that may be reversed: (samples, 2).
    """
    if len(readings) * dt * GUST_CUTOFF < FEWEST_GUSTS or np.isnan(readings).mean() > 0.1:
        return []

    def slow_swing(vectors: Array) -> Array:
        x, y = (low_passed(interpolate_gaps(column), dt, GUST_CUTOFF) for column in vectors.T)
        return np.asarray(x - x.mean() + 1j * (y - y.mean()))

    found = slow_swing(readings)
    wanted = slow_swing(expected)
    overlap = np.vdot(wanted, found)
    coherent = abs(overlap) ** 2 > COHERENT * np.vdot(found, found).real * np.vdot(wanted, wanted).real
    clockwise = -np.degrees(np.angle(overlap))
    if not coherent or abs(clockwise) < MISALIGNED:
        return []
    suspects = [
        channel
        for channel, share in shares.items()
        if abs(np.angle(np.vdot(wanted, found - 2 * slow_swing(share)), deg=True)) < MISALIGNED
    ]
    return [Finding("yaw_disagrees", (sensor,), {"clockwise": float(clockwise), "reversed": suspects})]
