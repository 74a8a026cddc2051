"""One record's SCADA log against its sensors: whether the logged thrust gives the tower's slow tilt, when and where."""

from typing import NamedTuple

import numpy as np

from vsense.cache.store import Store
from vsense.case.result import Context
from vsense.case.scenario import Scenario
from vsense.quality.findings import Finding
from vsense.records.base import Samples
from vsense.records.rings import AXES
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.resampling import low_passed
from vsense.statespace.arrays import Array
from vsense.turbine.gusts import GustFit, Value, fit_gusts
from vsense.turbine.nacelle import Nacelle
from vsense.turbine.operation import GUST_CUTOFF, are_long_means, log_step
from vsense.turbine.response import static_response
from vsense.turbine.rotor import RotorLoads

FASTEST = 0.1
"""In Hz. Above this the waves, and the error of the model's first frequency, take over."""
FEWEST_CYCLES = 12
"""A record must last this many periods of the band's upper edge."""
MOST_MISSING = 0.1
"""A sensor with gaps in a larger share of the record is not used."""
SIGNIFICANT = 3.0
CONCLUSIVE = 6.0
"""In standard errors. The best of all lags must stand out further than a value that was not searched for."""
GAIN_FACTOR = 2.0
"""Wrong soil and wrong tables change the slow tilt by less than this factor."""
LAG_TOLERANCE = 2.0
"""In s. A lag of this size changes the estimate by about as much as the tables' own error."""
YAW_TOLERANCE = 5.0
"""In degrees. The thrust of a yawed or sheared rotor strays from its axis by less."""
MOSTLY_IDLING = 0.1
"""A rotor that runs for no more than about this share of a record counts as idling."""
LEAST_GUSTS = 1.5
"""In m2/s2, as a thrust over `Rotor.disc`. A log whose thrust swings by less is quiet, and cannot be recognised."""
UNLOGGED_GUSTS = 5.0
UNLOGGED_DRAG = 0.012
"""Under a quiet log the tower sways as from a thrust of at most this size, or this share of the wind's square."""


class Agreement(NamedTuple):
    """What a record's best sensor says of its log."""

    sensor: str
    fit: GustFit
    gusty: bool
    """Whether the logged thrust swings so much that the sensor must show it."""
    unlogged: bool
    """Whether the log is quiet, and the tower sways as only a running rotor makes it."""

    @property
    def conclusive(self) -> bool:
        """Whether the log's gusts were found in the readings, so that the fit's lag and turn mean something."""
        gain = self.fit.best_gain
        return self.gusty and gain.value > CONCLUSIVE * gain.error and 1 / GAIN_FACTOR < gain.value < GAIN_FACTOR

    def scores(self) -> dict[str, float]:
        known = self.fit if self.conclusive else GustFit()
        return {
            "scada_fit": self.fit.explained if self.gusty else np.nan,
            "scada_gain": known.best_gain.value,
            "file_clock_lag": known.lag.value,
            "file_yaw_offset": known.turn.value,
        }

    def findings(self) -> list[Finding]:
        subjects = (self.sensor,)
        fit = self.fit
        found = []
        if self.conclusive and abs(fit.turn.value) > YAW_TOLERANCE + SIGNIFICANT * fit.turn.error:
            found.append(Finding("yaw_disagrees", subjects, {"clockwise": -fit.turn.value, "reversed": []}))
        if self.conclusive and abs(fit.lag.value) > LAG_TOLERANCE + SIGNIFICANT * fit.lag.error:
            found.append(Finding("clock_disagrees", subjects, {"lag": fit.lag.value}))
        elif self.unlogged or (self.gusty and not _is_about_one(fit.gain)):
            found.append(Finding("scada_misfit", subjects, {"share": float(np.nan_to_num(fit.explained))}))
        return found


def _is_about_one(gain: Value) -> bool:
    margin = 2 * gain.error
    return gain.value > SIGNIFICANT * gain.error and 1 / GAIN_FACTOR - margin < gain.value < GAIN_FACTOR + margin


def check_log(
    nacelle: Nacelle, aligned: Scenario, samples: Samples, loads: RotorLoads, predicted: Array, context: Context
) -> list[Finding]:
    """A block's warnings. The first block's figures become the case's scores. See `agreement` for the arguments."""
    found = agreement(nacelle, aligned, samples, loads, predicted, context.store)
    lags = [source.lag for source in getattr(aligned.record, "sources", {}).values()]
    scores = {"clock_lag": max(lags, key=abs, default=0.0), "yaw_offset": nacelle.used_yaw_offset}
    for name, value in (scores | (found.scores() if found else {})).items():
        context.result.scores.setdefault(name, value)
    return nacelle.corrections.findings() + (found.findings() if found else [])


def agreement(
    nacelle: Nacelle, aligned: Scenario, samples: Samples, loads: RotorLoads, predicted: Array, store: Store | None
) -> Agreement | None:
    """Compare a record with its log. None if it is too short, or if a running rotor's log holds only long means.

    Args:
        nacelle: With a rotor.
        aligned: The scenario with its rings resolved, at the record's mean yaw.
        samples: Its record, with two-axis sensors on the compass.
        loads: What the log says of the rotor.
        predicted: The sensors' response to those, in the nacelle's axes: (samples, sensors).
        store: Where the structure's modes lie.
    """
    assert nacelle.rotor
    fastest = min(FASTEST, nacelle.cutoff, 0.25 / samples.dt)
    if len(samples.time) * samples.dt * fastest < FEWEST_CYCLES:
        return None
    is_idling = np.mean(loads.damping) <= MOSTLY_IDLING * loads.damping.max()
    if are_long_means(samples) and not is_idling:
        return None
    static = np.abs(static_response(aligned, store)[:, 0])
    chosen = _best_sensor(aligned, samples, static, predicted)
    if chosen is None:
        return None
    name, columns = chosen
    readings, wanted = _histories(nacelle, samples, predicted, columns)
    fit = fit_gusts(readings, wanted, samples.dt, fastest)
    # Means over several seconds blur the gusts, and the rotor's inertia then seems to shift them.
    fit = fit._replace(lag=Value(fit.lag.value, float(np.hypot(fit.lag.error, log_step(samples) / 4))))

    def swing(history: Array, cutoff: float) -> float:
        return float(low_passed(history, samples.dt, cutoff).std())

    first = columns[0]
    drift = list(aligned.sensors.values())[first].drift_std
    noise = np.hypot(samples.noise[first] * np.sqrt(2 * fastest * samples.dt), drift)
    disc = nacelle.rotor.disc
    is_quiet = is_idling or swing(loads.force_x, fastest) < LEAST_GUSTS * disc
    gusty = not is_quiet and swing(wanted.real, fastest) > SIGNIFICANT * noise

    sway = disc * max(UNLOGGED_GUSTS, UNLOGGED_DRAG * np.mean(loads.wind_speed) ** 2) * static[first]
    sways = swing(_without_trend((readings - wanted).real), GUST_CUTOFF) > sway + SIGNIFICANT * noise
    return Agreement(name, fit, bool(gusty), bool(is_quiet and sway and sways))


def _best_sensor(aligned: Scenario, samples: Samples, static: Array, predicted: Array) -> tuple[str, list[int]] | None:
    """The name and the columns of the sensor that shows the thrust most clearly. One with two axes comes first."""
    columns: dict[str, list[int]] = {}
    names = list(aligned.sensors)
    for name, sensor in aligned.sensors.items():
        own = [f"{sensor.group}_{axis}" for axis in AXES] if sensor.group else [name]
        columns[sensor.group or name] = [names.index(each) for each in own]
    missing = np.isnan(samples.sensors).mean(axis=0)
    working = {name: each for name, each in columns.items() if missing[each].max() <= MOST_MISSING}

    def merit(candidate: tuple[str, list[int]]) -> tuple[int, float]:
        first = candidate[1][0]
        response = predicted[:, first].std() + static[first]
        return len(candidate[1]), response / samples.noise[first]

    return max(working.items(), key=merit, default=None)


def _histories(nacelle: Nacelle, samples: Samples, predicted: Array, columns: list[int]) -> tuple[Array, Array]:
    """The readings and their prediction. Two axes become x + iy at the mean yaw, where a bias stays constant."""
    readings = np.column_stack([interpolate_gaps(samples.sensors[:, column]) for column in columns])
    if len(columns) == 1:
        return readings[:, 0], predicted[:, columns[0]]
    angle = np.radians(nacelle.turn_history(samples))
    found = readings @ [1, 1j] * np.exp(1j * angle.mean())
    return found, predicted[:, columns] @ [1, 1j] * np.exp(1j * (angle.mean() - angle))


def _without_trend(history: Array) -> Array:
    from scipy.signal import detrend

    return np.asarray(detrend(history))
