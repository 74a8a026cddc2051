"""The histories that a study keeps on request: the estimate, the fit of each sensor, and the modal states.

The last two come from one more run of the tuned estimator with other targets, unless it had them at hand. The case's
own estimate is therefore the same whether they are kept or not. A turbine's are as its estimator has them: in the
nacelle's axes, and less what the rotor's loads explain.
"""

from collections import defaultdict

import numpy as np

from vsense.cache.physics import observed, plant, record_stage
from vsense.case.blocks import Accumulator, Block
from vsense.case.estimates import run_estimator
from vsense.case.model import with_sensors_as_targets, with_states_as_targets
from vsense.case.result import Context, Result
from vsense.case.scenario import Scenario
from vsense.case.variables import KEPT_MODAL_STATES
from vsense.errors import UnworkableError
from vsense.records.outputs import Target
from vsense.records.setup import forces
from vsense.records.simulated import Simulated
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Model
from vsense.structures.modes import assembled
from vsense.structures.plant import Plant


class _Kept(Accumulator):
    """Joins the blocks' own rows of some histories, and stores each as (columns, samples)."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self._parts: dict[str, list[Array]] = defaultdict(list)
        self._clock: tuple[float, float] | None = None

    def histories(self, block: Block) -> dict[str, Array]:
        """By name, (samples, columns) each."""
        raise NotImplementedError

    def add(self, block: Block) -> None:
        self._clock = self._clock or (float(block.samples.time[0]), block.samples.dt)
        for name, values in self.histories(block).items():
            self._parts[name].append(values[block.own].T)

    def finish(self) -> None:
        assert self._clock
        for name, parts in self._parts.items():
            self.result.arrays[name] = np.hstack(parts)
            self.result.scores["clock"] = [*self._clock, self.result.arrays[name].shape[1]]


class Histories(_Kept):
    """The estimate, its standard deviation and its reference."""

    def histories(self, block: Block) -> dict[str, Array]:
        return {"estimate": block.estimate.mean, "std": block.estimate.std, "reference": block.samples.reference}


class Fits(_Kept):
    """Each sensor's readings, the estimate of what it should read, and its noise-free signal if that is known.

    Args:
        case: As the study states it, which defines the truth.
        scenario: As its analyses left it, which is what the estimator has.
        context: The case's.
    """

    def __init__(self, case: Scenario, scenario: Scenario, context: Context) -> None:
        super().__init__(context.result)
        self.case = case
        self.context = context
        # Numbered, since a sensor may share its name with an input.
        targets = {
            f"fit {i}": Target.model_construct(**{key: getattr(sensor, key) for key in Target.model_fields})
            for i, sensor in enumerate(scenario.sensors.values())
        }
        self.fitting = scenario.model_copy(update={"targets": targets})

    def histories(self, block: Block) -> dict[str, Array]:
        assert block.fitted
        sensors = self.fitting.sensors
        self.result.labels["fit_sensor"] = [f"{name} ({sensor.unit})" for name, sensor in sensors.items()]
        model = with_sensors_as_targets(block.fitted.model)
        mean, std = block.estimate.sensor_fit or _further_estimate(block, model, self.fitting, self.context)
        signal = np.full_like(mean, np.nan)
        if isinstance(self.case.record, Simulated):
            truth = self.case.model_copy(update={"sensors": sensors, "targets": self.fitting.targets})
            signal = observed(self.case.record, truth, self.context.store).reference[:, : len(sensors)]
        return {"fit_reading": block.samples.sensors, "fit_estimate": mean, "fit_std": std, "fit_signal": signal}


class ModalStates(_Kept):
    """The estimated coordinates of the model's first modes, and the truth's if it is simulated.

    The arguments are those of `Fits`.
    """

    def __init__(self, case: Scenario, scenario: Scenario, context: Context) -> None:
        super().__init__(context.result)
        self.case = case
        self.scenario = scenario
        self.context = context
        self.assumed = plant(scenario.structure, context.store, scenario.model_error)

    def histories(self, block: Block) -> dict[str, Array]:
        assert block.fitted
        modes = len(self.assumed.modes.omega)
        kept = np.arange(min(modes, KEPT_MODAL_STATES))
        motions = "displacement", "velocity"
        self.result.labels["modal_state"] = [f"mode {mode + 1} {motion}" for motion in motions for mode in kept]
        model = with_states_as_targets(block.fitted.model, np.concatenate([kept, modes + kept]), modes)
        mean, std = _further_estimate(block, model, self.scenario, self.context)
        reference = np.full_like(mean, np.nan)
        truth = self.case.truth or self.case.structure
        if isinstance(self.case.record, Simulated) and truth.linear:
            true_states = record_stage(self.case.record, self.case).get(self.context.store)["states"]
            projection = _projection(plant(truth, self.context.store), self.assumed, self.scenario)[kept]
            reference = np.hstack([half @ projection.T for half in np.hsplit(true_states, 2)])
        return {"modal_estimate": mean, "modal_std": std, "modal_reference": reference}


def _further_estimate(block: Block, model: Model, scenario: Scenario, context: Context) -> tuple[Array, Array]:
    """The mean and the standard deviation of the model's targets, (samples, targets) each, by the block's estimator."""
    assert block.fitted
    try:
        estimate = run_estimator(block.fitted.estimator, model, block.samples, scenario, context)
    except UnworkableError:  # What the estimator cannot give here says nothing against the case's own targets.
        unknown = np.full((len(block.samples.time), model.target_count), np.nan)
        return unknown, unknown
    return estimate.mean[:, : model.target_count], estimate.std[:, : model.target_count]


def _projection(truth: Plant, assumed: Plant, scenario: Scenario) -> Array:
    """Turns the truth's modal coordinates into the model's: (model's modes, truth's modes).

    On the same degrees of freedom, the true motion is projected on the model's shapes. On different ones, modes are
    paired by their number, with the sign that makes them agree at the sensors and the targets.
    """
    if len(truth.modes.shapes) == len(assumed.modes.shapes):
        mass = assembled(assumed.structure, assumed.error.reshaping()).mass
        return np.asarray(assumed.modes.shapes.T @ (mass @ truth.modes.shapes))
    points = [*scenario.sensors.values(), *scenario.targets.values()]
    true_values, own_values = (
        each.equations(forces(each.structure, []), points, []).shapes.modes for each in (truth, assumed)
    )
    paired = np.arange(min(true_values.shape[1], own_values.shape[1]))
    sizes = nonzero(np.abs(own_values).max(axis=1, keepdims=True))  # Makes points of different units comparable.
    agreement = np.sum(true_values[:, paired] * own_values[:, paired] / sizes**2, axis=0)
    projection = np.full((own_values.shape[1], true_values.shape[1]), np.nan)
    projection[paired] = 0.0
    projection[paired, paired] = np.where(agreement == 0, np.nan, np.sign(agreement))
    return projection
