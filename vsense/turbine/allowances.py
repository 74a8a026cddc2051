"""What a turbine's band allows for beyond the estimator's own error: its soil, and loads that its priors leave out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vsense.cache.physics import plant
from vsense.case.model import estimator_model
from vsense.case.result import Result
from vsense.case.scenario import Scenario
from vsense.filtering.results import Estimate, Fitted
from vsense.loads.base import Load
from vsense.loads.distributed import Distributed
from vsense.loads.force import Force
from vsense.records.base import Samples
from vsense.records.setup import forces
from vsense.settings import remembered
from vsense.statespace.arrays import Array, nonzero
from vsense.structures.frames.tower import Tower
from vsense.turbine.axes import NacelleAxes, Sections
from vsense.turbine.foundation.fitting import FittedFoundation
from vsense.turbine.foundation.sensors import height_of
from vsense.turbine.foundation.soil import tower_of
from vsense.turbine.response import top_height

SPREAD_LOAD_ERROR = 0.1
"""The share by which the effect of a distributed load is uncertain. Its prior fixes one profile, but each wave has its
own reach with depth, and sensors above the water cannot tell."""
UNSEEN_DRAG = 0.09
"""In kg/m3: a steady force that no prior has, over the squared wind speed and the tower's exposed area. It is about
a quarter of the wind's drag on the tower, which the sensors cannot tell from the thrust, though it acts lower."""
DRAG_HEIGHT = 1 / 3
"""That force is put at the lowest sensor, or at this share of the exposed height if that is lower."""
CYCLE_WEIGHT = 0.25
"""A damage-equivalent load goes with the size of a history, and with about this power of its rate of cycles."""


@dataclass(frozen=True)
class Allowances:
    """The errors in one block that more files would not average out.

    Attributes:
        axes: Those of the block.
        foundation: That of the case.
        result: It gets the `foundation_uncertainty`.
    """

    axes: NacelleAxes
    foundation: FittedFoundation
    result: Result

    def __call__(self, estimate: Estimate, fitted: Fitted, samples: Samples) -> Estimate:
        """The estimate of the study's own targets, with these errors in its band.

        Args:
            estimate: As the axes have restored it.
            fitted: The estimator that made it, as tuned.
            samples: What it was made from.
        """
        net = estimate.mean if self.axes.explained is None else estimate.mean - self.axes.explained
        nominal = self._basis
        if getattr(nominal.estimator, "tune_modes", False) is not False:  # Its modes are not those of any soil.
            net = self._repeated(nominal, fitted, samples)
        softened, deviations = self.foundation.softened(nominal, self.axes.store)
        soil = (self._repeated(softened, fitted, samples) - net) / deviations
        soil[np.isnan(soil)] = 0.0
        spread_loads = SPREAD_LOAD_ERROR * self._spread_load_effect(estimate)

        by_column = zip(estimate.mean.T, soil.T, spread_loads.T, strict=True)
        shares = [_load_uncertainty(history, errors) for history, *errors in by_column]
        self.result.scores.setdefault("foundation_uncertainty", shares)

        drag = self._drag_effect(samples)
        steady = soil.mean(axis=0) ** 2 + np.einsum("ij,ij->j", drag, drag) / len(drag)
        of_soil = np.array([_variance(column) for column in soil.T])
        of_loads = np.array([_variance(column) for column in spread_loads.T])
        budget = estimate.budget and estimate.budget._replace(
            loads=estimate.budget.loads + of_loads,
            mean=estimate.budget.mean + steady,
            stiffness=estimate.budget.stiffness + of_soil,
        )
        added = of_soil + of_loads + steady
        return replace(estimate, std=np.sqrt(estimate.std**2 + added), budget=budget)

    @cached_property
    def _sections(self) -> Sections:
        return Sections(self.axes.aligned.targets)

    @cached_property
    def _basis(self) -> Scenario:
        """The scenario with the few targets from which the others follow."""
        return self.axes.aligned.model_copy(update={"targets": self._sections.basis})

    def _on_compass(self, values: Array) -> Array:
        """Histories of the basis and the inputs, as those of the study's targets and the inputs."""
        return self._sections.histories(values, np.zeros(len(values)) if self.axes.turn is None else self.axes.turn)

    def _repeated(self, scenario: Scenario, fitted: Fitted, samples: Samples) -> Array:
        """The estimate with another structure, and with the loads and the sensors' errors as they were tuned."""
        kept = {name: getattr(fitted.model, name) for name in ("measurement_covariance", "sensor_errors")}
        model = estimator_model(scenario, samples.dt, samples.noise, self.axes.store).changed(**kept)
        estimator = fitted.estimator
        if "mismatch" in type(estimator).model_fields:  # The mean is the same without a band, and comes sooner.
            estimator = estimator.model_copy(update={"mismatch": 0.0})
        return self._on_compass(estimator.estimate(model, samples.sensors, samples.known).mean)

    def _static_effect(self, loads: list[Load], histories: Array) -> Array:
        """What loads with these `histories` (samples, loads) would do to each estimated column, if they were slow."""
        basis = self._basis
        model = plant(basis.structure, self.axes.store, basis.model_error)
        static = model.equations(forces(model.structure, loads), [], list(basis.targets.values())).shapes.static
        is_rate = np.array([target.derivative > 0 for target in basis.targets.values()])
        at_targets = histories @ np.where(is_rate, 0.0, static.T)
        return self._on_compass(np.pad(at_targets, [(0, 0), (0, len(basis.unknown_inputs))]))

    def _spread_load_effect(self, estimate: Estimate) -> Array:
        aligned = self.axes.aligned
        inputs = list(aligned.unknown_inputs.values())
        spread = [i for i, load in enumerate(inputs) if isinstance(load, Distributed)]
        if not spread or not aligned.targets:
            return np.zeros_like(estimate.mean)
        histories = np.nan_to_num(estimate.mean[:, len(aligned.targets) :][:, spread])
        return self._static_effect([inputs[i] for i in spread], histories)

    def _drag_effect(self, samples: Samples) -> Array:
        """Nothing if the record has no `wind_speed`."""
        aligned = self.axes.aligned
        if not aligned.targets:
            return np.zeros((1, len(aligned.estimated)))
        tower = tower_of(aligned)
        foot = max(tower.water.level, tower.start) if tower.water else tower.start
        top = top_height(aligned)
        area = _exposed_area(tower, foot, top)
        wind = np.nan_to_num(samples.conditions.get("wind_speed", np.zeros(len(samples.time))))
        height = min(foot + DRAG_HEIGHT * (top - foot), *map(height_of, aligned.sensors.values()))
        return self._static_effect([Force(at=height)], UNSEEN_DRAG * area * wind[:, None] ** 2)


@remembered
def _exposed_area(tower: Tower, foot: float, top: float) -> float:
    """In m2, between two heights."""
    area = 0.0
    for element in tower.layout().skeleton.elements:
        first, last = element.part_between(foot, top)
        area += (last - first) * element.length * np.nan_to_num(element.properties(np.array([0.5])).diameter[0])
    return area


def _load_uncertainty(history: Array, errors: Sequence[Array]) -> float:
    """The share by which independent errors change the damage-equivalent load of a history, all of shape (samples,)."""
    gaps = np.isnan(history)
    if gaps.any():
        history = np.where(gaps, np.nansum(history) / max(np.count_nonzero(~gaps), 1), history)
    nominal = _log_load(history)
    return math.hypot(*(_log_load(history + error) - nominal for error in errors))


def _log_load(history: Array) -> float:
    """The logarithm of its damage-equivalent load, but for a constant."""
    of_size, of_rate = np.log(nonzero(np.array([_variance(history), _variance(np.diff(history))]))) / 2
    return float((1 - CYCLE_WEIGHT) * of_size + CYCLE_WEIGHT * of_rate)


def _variance(history: Array) -> float:
    """As `np.var`, which takes twice as long."""
    swing = history - history.mean()
    return float(swing @ swing / len(swing))
