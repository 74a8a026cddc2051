"""A tower on stiffer and softer foundations than its study states.

Only the foundation's stiffness is varied. Each stiffness gives one first frequency, so that frequency names a
foundation, and a fit reads the same for springs along a pile, a matrix at the mudline and a clamp.
"""

from functools import partial
from typing import NamedTuple, Self

import numpy as np

from vsense.cache.physics import plant
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.case.scenario import AnyScenario, Scenario
from vsense.errors import InputError
from vsense.loads.force import Force
from vsense.loads.moment import Moment
from vsense.records.setup import forces
from vsense.statespace.arrays import Array
from vsense.structures.frames.tower import Tower
from vsense.structures.model_error import ModelError
from vsense.structures.modes import calibration, solve_modes
from vsense.structures.plant import Plant
from vsense.structures.point import Point
from vsense.turbine.foundation.sensors import SideSensors
from vsense.turbine.response import top_height

SOIL_FACTORS = np.geomspace(1e7, 1e-4, 34)
"""The multiples of the stated soil's stiffness at which the modes are solved."""
SOFTEST = 0.6
"""No soil is tried beyond the first that lowers the stated frequency below this share."""
CLAMP_GIVE = 0.01
"""The share by which a trial spring in place of a clamp lowers the first frequency."""
CLAMP_REACH = 0.25
"""The modes of a clamped model are extrapolated this far, as a logarithm of the first frequency."""
SECOND_BY_FIRST = 3
"""A foundation moves the second frequency by about so many times the share by which it moves the first."""
SOLVED_MODES = 16
TRIED = 1000
"""How many first frequencies a fit compares."""


class Foundations(NamedTuple):
    """A tower on each of f foundations, from soft to stiff, as its m `SideSensors` see it."""

    stated: Array
    """The first two frequencies on the study's own foundation, in Hz."""
    factors: Array
    """The soil's stiffness over the stated one, (f,). Empty if the model has no soil."""
    frequencies: Array
    """The first two, in Hz: (f, 2)."""
    readings: Array
    """The size of each sensor's reading of the first mode, (f, m)."""
    dynamics: Array
    """The matrices [[A, B], [C, D]] from a force and a moment at the top to the sensors, (f, n + m, n + 2)."""

    @classmethod
    def of(cls, scenario: Scenario, store: Store | None) -> Self:
        """Those of a turbine's case, with any `calibrate` and `model_error` in them."""
        settings = ["foundations", scenario.structure, scenario.model_error, list(scenario.sensors.items())]
        return cls(**Stage(settings, partial(_solved, scenario)).get(store))

    @property
    def has_soil(self) -> bool:
        return bool(self.factors.size)

    @property
    def tried(self) -> Array:
        """The logarithms of the first frequencies that a fit compares, (`TRIED`,)."""
        softest, stiffest = np.log(self.frequencies[[0, -1], 0])
        reach = 0.0 if self.has_soil else CLAMP_REACH
        return np.linspace(softest - reach, stiffest + reach, TRIED)

    def between(self, values: Array) -> Array:
        """Values on each foundation (f, ...), on those that are `tried`."""
        return _interpolated(np.log(self.frequencies[:, 0]), values, self.tried)

    def responses(self, frequency: float) -> Array:
        """What the sensors read of a force and of a moment at the top that swing at a frequency in Hz, (f, m, 2)."""
        n = self.dynamics.shape[2] - 2
        (state, entry), (output, direct) = (
            np.split(rows, [n], axis=2) for rows in np.split(self.dynamics, [n], axis=1)
        )
        return np.asarray(output @ np.linalg.solve(2j * np.pi * frequency * np.eye(n) - state, entry) + direct)

    def second_for(self, frequency: float) -> float:
        """The second frequency on the foundation that gives this first one or comes nearest to it, in Hz."""
        if not self.has_soil:
            return float(self.stated[1] * (frequency / self.stated[0]) ** SECOND_BY_FIRST)
        first, second = self.frequencies.T
        return float(_interpolated(first, second, np.clip(frequency, first[0], first[-1])))

    def factor_for(self, frequency: float) -> float:
        """The soil's stiffness, over the stated one, that gives this first frequency in Hz or comes nearest to it."""
        first = self.frequencies[:, 0]
        # The frequency is nearly linear in the depth at which the soil holds the pile, which goes with this power.
        depth = _interpolated(first, self.factors**-0.25, np.clip(frequency, first[0], first[-1]))
        return float(depth**-4)


def with_soil_factor(scenario: AnyScenario, factor: float) -> AnyScenario:
    """The scenario whose soil is stiffer by a factor."""
    error = scenario.model_error.then(ModelError(parameters={"springs": factor - 1}))
    return scenario.model_copy(update={"model_error": error})


def with_yielding_clamp(scenario: AnyScenario, store: Store | None) -> AnyScenario:
    """The scenario whose clamp gives way to rotation so much that the first frequency falls by `CLAMP_GIVE`."""
    tower = tower_of(scenario)
    modes = plant(tower, store, scenario.model_error).modes
    supports = []
    for support in tower.stated_supports():
        if support.kind == "clamped":
            # By Rayleigh's quotient, the spring holds twice that share of the mode's strain energy.
            rows = np.array([tower.row(Point(kind="moment", at=support.at, direction=axis)) for axis in ("x", "y")])
            moment = np.linalg.norm(rows @ modes.shapes[:, 0])
            stiffness = float((moment / modes.omega[0]) ** 2 / (2 * CLAMP_GIVE))
            support = support.model_copy(update={"kind": "pinned", "rotational_stiffness": stiffness})
        supports.append(support)
    # A calibration would undo the change, so its outcome is kept as a plain factor.
    calibrated = {name: factor - 1 for name, factor in calibration(tower).items()}
    kept = ModelError(stiffness=calibrated.pop("stiffness", 0.0), parameters=calibrated)
    yielding = tower.model_copy(update={"supports": supports, "calibrate": None})
    return scenario.model_copy(update={"structure": yielding, "model_error": scenario.model_error.then(kept)})


def tower_of(scenario: Scenario) -> Tower:
    assert isinstance(scenario.structure, Tower)
    return scenario.structure


def _interpolated(places: Array, values: Array, wanted: Array | float) -> Array:
    """Smoothly, without overshoot. Two places give a straight line, which goes on beyond them."""
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(places, values)(wanted))


def _solved(scenario: Scenario, store: Store | None) -> Arrays:
    """The arrays of `Foundations`."""
    tower = tower_of(scenario)
    tower = tower.model_copy(update={"modes": min(SOLVED_MODES, len(tower.translation()))})
    scenario = scenario.model_copy(update={"structure": tower})
    stated = _side_modes(scenario)
    by_factor = _on_each_soil(scenario, stated["frequencies"][0]) if "springs" in tower.parameters() else {}
    if len(by_factor) > 1:
        factors = sorted(by_factor)
        solved = [by_factor[factor] for factor in factors]
    else:
        factors = []
        solved = [_side_modes(with_yielding_clamp(scenario, store)), stated]
        if solved[0]["frequencies"][0] > (1 - CLAMP_GIVE / 100) * stated["frequencies"][0]:  # It has no clamp either.
            solved[0] = stated | {"frequencies": (1 - CLAMP_GIVE) * stated["frequencies"]}
    stacked = {name: np.array([each[name] for each in solved]) for name in stated}
    return stacked | {"stated": stated["frequencies"], "factors": np.array(factors)}


def _on_each_soil(scenario: Scenario, stated: float) -> dict[float, Arrays]:
    """By the soil's factor, from stiff to soft for as long as the tower stands and its first frequency falls."""
    found = {}
    last = np.inf
    for factor in SOIL_FACTORS.tolist():
        try:
            modes = _side_modes(with_soil_factor(scenario, factor))
        except InputError:
            break
        first = modes["frequencies"][0]
        if first < (1 - 1e-5) * last:
            found[factor] = modes
            last = first
        if first < SOFTEST * stated:
            break
    return found


def _side_modes(scenario: Scenario) -> Arrays:
    """One foundation's part of the `frequencies`, `readings` and `dynamics` of `Foundations`."""
    sensors, axis = SideSensors.of(scenario)
    tower = tower_of(scenario)
    top = top_height(scenario)
    model = Plant(tower, solve_modes(tower, scenario.model_error.reshaping()), scenario.model_error)
    loads = forces(tower, [kind(at=top, direction=axis or "y") for kind in (Force, Moment)])
    probes = [Point(kind="displacement", at=at, direction=axis or "y") for at in (top, (top + tower.start) / 2)]
    states, entry, shapes = model.equations(loads, list(sensors.values()), probes)

    # Modes come in pairs. Of each, take the one that moves along the sensors.
    along = np.linalg.norm(shapes.modes[len(sensors) :, :4], axis=0).reshape(2, 2)
    chosen = np.array([0, 2]) + along.argmax(axis=1)
    frequencies = model.frequencies[chosen]
    readings = np.abs(shapes.modes[:, chosen[0]]) * (2 * np.pi * frequencies[0]) ** shapes.derivative
    return {
        "frequencies": frequencies,
        "readings": readings[: len(sensors)],
        "dynamics": np.block([[states.state, entry.state], [states.sensor, entry.sensor]]),
    }
