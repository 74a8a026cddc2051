"""Histories that a study keeps on request: the fit of each sensor, and the modal states.

Each comes from one more run of the estimator, with other targets, unless the estimator had it at hand. The case's
own estimate is therefore the same whether they are kept or not. Of a long record they cover the first block.
"""

from dataclasses import replace

import numpy as np

from vsense.cache.physics import observed, plant, record_stage
from vsense.cache.store import Store
from vsense.case.estimation import estimate_block
from vsense.case.model import estimator_model
from vsense.case.result import Result
from vsense.case.scenario import Scenario
from vsense.case.scoring import Block
from vsense.errors import UnworkableError
from vsense.records.base import Samples
from vsense.records.outputs import Target
from vsense.records.setup import forces
from vsense.records.simulated import Simulated
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Coupling, Model, Shapes
from vsense.structures.modes import assembled
from vsense.structures.plant import Plant
from vsense.studies.variables import KEPT_MODAL_STATES


def add_fits(case: Scenario, scenario: Scenario, block: Block, result: Result, store: Store | None) -> None:
    """Keep each sensor's readings, the estimate of what it should read, and its noise-free signal if that is known.

    Args:
        case: As the study states it, which defines the truth.
        scenario: As its analyses left it, which is what the estimator had.
        block: The record's first block, with its estimate.
    """
    samples, estimate, rows = block
    # Numbered, since a sensor may share its name with an input.
    targets = {
        f"fit {i}": Target.model_construct(**{key: getattr(sensor, key) for key in Target.model_fields})
        for i, sensor in enumerate(scenario.sensors.values())
    }
    if estimate.sensor_fit:
        mean, std = estimate.sensor_fit
    else:
        fitting = scenario.model_copy(update={"targets": targets})
        model = estimator_model(fitting, samples.dt, samples.noise, store)
        mean, std = _estimate(fitting, model, samples, len(targets), store)
    signal = np.full_like(mean, np.nan)
    if isinstance(case.record, Simulated):
        truth = case.model_copy(update={"sensors": scenario.sensors, "targets": targets})
        signal = observed(case.record, truth, store).reference[:, : len(targets)]

    result.labels["fit_sensor"] = [f"{name} ({sensor.unit})" for name, sensor in scenario.sensors.items()]
    histories = {"fit_reading": samples.sensors, "fit_estimate": mean, "fit_std": std, "fit_signal": signal}
    result.arrays |= {name: values[rows].T for name, values in histories.items()}


def add_modal_states(
    case: Scenario, scenario: Scenario, model: Model, samples: Samples, rows: slice, result: Result, store: Store | None
) -> None:
    """Keep the estimated coordinates of the model's first modes, and the truth's if it is simulated.

    `case` and `scenario` are as for `add_fits`, and `rows` are those of `samples` that belong to the history.
    A nonlinear filter has no such states.
    """
    if scenario.estimator.nonlinear:
        return
    assumed = plant(scenario.structure, store, scenario.model_error)
    modes = len(assumed.modes.omega)
    kept = np.arange(min(modes, KEPT_MODAL_STATES))
    states = np.concatenate([kept, modes + kept])
    mean, std = _estimate(scenario, _with_states_as_targets(model, states, modes), samples, len(states), store)
    reference = np.full_like(mean, np.nan)
    truth = case.truth or case.structure
    if isinstance(case.record, Simulated) and truth.linear:
        true_states = record_stage(case.record, case).get(store)["states"]
        projection = _projection(plant(truth, store), assumed, scenario)[kept]
        reference = np.hstack([half @ projection.T for half in np.hsplit(true_states, 2)])

    names = [f"mode {mode + 1} {motion}" for motion in ("displacement", "velocity") for mode in kept]
    result.labels["modal_state"] = names
    histories = {"modal_estimate": mean, "modal_std": std, "modal_reference": reference}
    result.arrays |= {name: values[rows].T for name, values in histories.items()}


def _estimate(
    scenario: Scenario, model: Model, samples: Samples, targets: int, store: Store | None
) -> tuple[Array, Array]:
    """The mean and the standard deviation of the model's `targets` targets, (samples, targets) each."""
    others = len(scenario.estimated) - len(scenario.targets)
    unknown = np.full((len(samples.time), targets + others), np.nan)
    # A turbine's are as its estimator has them: in the nacelle's axes, and less what the rotor's loads explain.
    as_seen = samples._replace(reference=unknown, explained=None, turn=None)
    try:
        estimate = estimate_block(scenario, scenario.estimator, model, as_seen, store)
    except UnworkableError:  # What the estimator cannot give here says nothing against the case's own targets.
        return unknown[:, :targets], unknown[:, :targets]
    return estimate.mean[:, :targets], estimate.std[:, :targets]


def _with_states_as_targets(model: Model, states: Array, modes: int) -> Model:
    """The model whose targets are some of its states, which are the modes' displacements and then their velocities."""

    def unread(coupling: Coupling) -> Coupling:
        return replace(coupling, target=np.zeros((len(states), coupling.size)))

    shapes = model.shapes
    if shapes is not None:
        sensors = slice(model.sensor_count)
        accelerations = slice(modes, 2 * modes)
        stiffness = -model.states.state[accelerations, :modes]
        static = np.linalg.lstsq(stiffness, model.inputs.state[accelerations])[0]
        shapes = Shapes(
            np.vstack([shapes.modes[sensors], np.eye(modes)[states % modes]]),
            np.vstack([shapes.static[sensors], static[states % modes]]),
            np.concatenate([shapes.derivative[sensors], states // modes]),
        )
    return replace(
        model,
        states=replace(model.states, target=np.eye(model.states.size)[states]),
        inputs=unread(model.inputs),
        known=unread(model.known),
        disturbances=unread(model.disturbances),
        step_disturbances=model.step_disturbances and unread(model.step_disturbances),
        shapes=shapes,
        alternatives=tuple(_with_states_as_targets(other, states, modes) for other in model.alternatives),
    )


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
