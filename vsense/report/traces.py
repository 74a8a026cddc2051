"""The histories that a cube keeps, whether of targets, sensors or modes, read in one way."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from vsense.quality.sentences.phrases import listed
from vsense.report.hints import Cube
from vsense.report.words import capital, in_sentence, sensor_title, target_title, target_units
from vsense.statespace.arrays import Array

BAND = NormalDist().inv_cdf(0.975)
"""Standard deviations to either side that hold 95 %. Importing the scores' own would bring scipy into planning."""
MOST_LISTED = 3
"""A title names this many signals at most."""
MODAL_UNITS = {"displacement": "√kg m", "velocity": "√kg m/s"}
"""Of the coordinate of a mode whose shape has unit modal mass."""


class Signal(NamedTuple):
    """Something that has a history."""

    position: int
    """Its place along its source's dimension."""
    name: str
    title: str
    unit: str
    """Its SI unit."""


class Trace(NamedTuple):
    """One signal in one case. Each field is (samples,), in SI units, and NaN where it is unknown."""

    time: Array
    estimate: Array
    std: Array
    reference: Array
    reading: Array
    """What a sensor read, with its noise."""

    @property
    def error(self) -> Array:
        return self.estimate - self.reference

    @property
    def noise(self) -> Array:
        return self.reading - self.reference


class Source(NamedTuple):
    """The variables of the cube that hold one family of histories."""

    dim: str
    variables: tuple[str, ...]
    """For the fields of a `Trace` after its time, as far as the family has them."""
    plural: str
    """What its signals are called."""

    def heading(self, signals: list[Signal]) -> str:
        """Names a figure's signals, or counts them if they are many."""
        if len(signals) > MOST_LISTED:
            return f"{len(signals)} {self.plural}"
        first, *others = (signal.title for signal in signals)
        return listed([first, *map(in_sentence, others)])

    def kept_in(self, cube: Cube) -> bool:
        return self.variables[0] in cube

    def traces(self, case: Cube, signals: list[Signal], window: list[float] | None) -> list[Trace]:
        """Each signal of one case, between the two times of `window`."""
        time = case["time"].values
        start, end = window or (-np.inf, np.inf)
        inside = np.flatnonzero((time >= start) & (time <= end))
        rows = slice(inside[0], inside[-1] + 1) if inside.size else slice(0, 0)
        positions = [signal.position for signal in signals]
        histories = np.full((len(signals), len(Trace._fields) - 1, inside.size), np.nan)
        for i, name in enumerate(self.variables if inside.size and signals else ()):
            histories[:, i] = case[name][positions, rows].values
        return [Trace(time[rows], *fields) for fields in histories]


TARGETS = Source("target", ("estimate", "std", "reference"), "targets and inputs")
SENSORS = Source("fit_sensor", ("fit_estimate", "fit_std", "fit_signal", "fit_reading"), "sensors")
MODAL_STATES = Source("modal_state", ("modal_estimate", "modal_std", "modal_reference"), "modal states")


def target_signals(cube: Cube) -> list[Signal]:
    """The targets, unknown inputs and parameters."""
    units = target_units(cube).items()
    return [Signal(i, name, target_title(cube, name), unit) for i, (name, unit) in enumerate(units)]


def sensor_signals(cube: Cube, wanted: list[str] | None) -> list[Signal]:
    """The sensors whose fits are kept; all of them unless some are `wanted`."""
    signals = []
    for i, text in enumerate(cube[SENSORS.dim].values.tolist()):
        name, unit = name_and_unit(text)
        if wanted is None or name in wanted:
            signals.append(Signal(i, name, sensor_title(cube, name), unit))
    return signals


def modal_signals(cube: Cube, modes: list[int]) -> list[Signal]:
    """The displacement and the velocity of each of `modes`, which count from 1."""
    kept = cube[MODAL_STATES.dim].values.tolist()
    units = {f"mode {mode} {motion}": unit for mode in modes for motion, unit in MODAL_UNITS.items()}
    return [Signal(kept.index(name), name, capital(name), unit) for name, unit in units.items() if name in kept]


def name_and_unit(text: str) -> tuple[str, str]:
    """The parts of a label such as "top (m/s2)"."""
    name, _, unit = text.removesuffix(")").rpartition(" (")
    return name, unit
