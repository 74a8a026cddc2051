"""The model that a scenario gives its estimator."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from vsense.cache.physics import plant
from vsense.cache.store import Store
from vsense.case.scenario import Scenario
from vsense.records.setup import conjugates, forces
from vsense.statespace.arrays import Array
from vsense.statespace.modal_loads import ModalLoads
from vsense.statespace.model import Coupling, Model, SensorErrors, Shapes
from vsense.statespace.nonlinear import NonlinearModel, NonlinearProblem
from vsense.structures.modal_loads import modal_loads
from vsense.structures.model_error import ModelError
from vsense.structures.parametric import ParametricModel
from vsense.structures.plant import Forces


def estimator_model(scenario: Scenario, dt: float, noise: Array, store: Store | None) -> Model:
    """The continuous linear model, with the scenario's `model_error` in it.

    Args:
        dt: The time between samples, in s.
        noise: The standard deviation that the estimator assumes for each sensor, (sensors,).
    """
    assumed = plant(scenario.structure, store, scenario.model_error).with_dampers(scenario.dampers)
    loads = [*scenario.unknown_inputs.values(), *scenario.known_inputs.values(), *scenario.disturbances.values()]
    unknown = slice(len(scenario.unknown_inputs))
    known = slice(len(scenario.unknown_inputs), len(scenario.inputs))
    white = slice(len(scenario.inputs), None)

    patterns = forces(assumed.structure, loads)
    white_std = [load.std or 0.0 for load in scenario.disturbances.values()]
    ambient = assumed.structure.background(dt)
    if ambient is not None:
        white_std += [1.0] * ambient.shape[1]
        patterns = Forces(np.hstack([patterns.vectors, ambient]), np.pad(patterns.moves_base, (0, ambient.shape[1])))

    sensors = list(scenario.sensors.values())
    targets = list(scenario.targets.values())

    def build(further_error: ModelError | None) -> Model:
        states, inputs, shapes = assumed.equations(patterns, sensors, targets, further_error)
        return Model(
            states,
            inputs.columns(unknown),
            inputs.columns(known),
            inputs.columns(white) @ np.diag(white_std),
            assumed.process_covariance(scenario.model_noise),
            scenario.correlation() * np.outer(noise, noise),
            dt,
            continuous=True,
            sensor_names=tuple(scenario.sensors),
            input_names=tuple(scenario.unknown_inputs),
            shapes=shapes._replace(static=shapes.static[:, unknown]),
        )

    model = build(None)
    return replace(
        model,
        alternatives=tuple(map(build, scenario.model_uncertainty)),
        sensor_errors=_sensor_errors(scenario),
        hold=getattr(scenario.record, "hold", "first"),
        compliance=_compliance(model),
        modal_forces=assumed.modal_forces(sensors, targets),
        modal_loads=modal_loads(assumed, sensors, targets) if scenario.estimator.allows_unnamed_loads() else None,
    )


def _sensor_errors(scenario: Scenario) -> SensorErrors:
    sensors = scenario.sensors.values()
    return SensorErrors(*(np.array([getattr(sensor, key) for sensor in sensors]) for key in SensorErrors._fields))


def _compliance(model: Model) -> Array | None:
    """f' K^-1 f over the modes, which have unit mass, for each unknown input f. None for a free body."""
    modes = model.states.size // 2
    stiffness = -model.states.state[modes:, :modes].diagonal()
    return (model.inputs.state[modes:] ** 2).T @ (1 / stiffness) if (stiffness > 0).all() else None


def with_targets(
    model: Model, rows: Callable[[str, Coupling], Array], shapes: Shapes | None, modal: ModalLoads | None
) -> Model:
    """The model with other targets, and without its `alternatives`.

    Args:
        model: Whatever has been tuned in it stays.
        rows: Given the name of one of the model's couplings and that coupling, what the targets read of it.
        shapes: Those of the sensors and the new targets.
        modal: The `modal_loads`, likewise.
    """
    couplings = {name: value for name, value in vars(model).items() if isinstance(value, Coupling)}
    changes: dict[str, Any] = {name: replace(each, target=rows(name, each)) for name, each in couplings.items()}
    return replace(model, **changes, shapes=shapes, modal_loads=modal, alternatives=())


def with_sensors_as_targets(model: Model) -> Model:
    """The model whose targets are what its sensors would read without noise."""
    twice = np.tile(np.arange(model.sensor_count), 2)
    shapes = model.shapes and Shapes(*(part[twice] for part in model.shapes))
    modal = model.modal_loads and model.modal_loads.of_outputs(twice)
    changed = with_targets(model, lambda _, coupling: coupling.sensor, shapes, modal)
    return replace(changed, alternatives=tuple(map(with_sensors_as_targets, model.alternatives)))


def with_states_as_targets(model: Model, states: Array, modes: int) -> Model:
    """The model whose targets are some of its states, which are the modes' displacements and then their velocities."""

    def rows(name: str, coupling: Coupling) -> Array:
        return np.eye(coupling.size)[states] if name == "states" else np.zeros((len(states), coupling.size))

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
    modal = model.modal_loads
    if modal is not None:
        rows_of_states = np.arange(model.sensor_count, model.sensor_count + len(states))
        modal = modal.of_outputs(np.append(np.arange(model.sensor_count), np.zeros(len(states), int)))
        modal.reads[:, rows_of_states] = modal.ground[rows_of_states] = modal.is_force[rows_of_states] = 0
        modal.supports.reads[:, rows_of_states] = 0
        modal.reads[states // modes, rows_of_states, states % modes] = 1.0
    alternatives = tuple(with_states_as_targets(other, states, modes) for other in model.alternatives)
    return replace(with_targets(model, rows, shapes, modal), alternatives=alternatives)


def nonlinear_model(scenario: Scenario, dt: float, store: Store | None) -> NonlinearModel:
    """The model whose inputs are the unknown ones, the known ones and the disturbances, in that order."""
    assumed = plant(scenario.structure, store, scenario.model_error)
    structure = assumed.structure
    points = [*scenario.sensors.values(), *scenario.targets.values()]
    loads = [*scenario.unknown_inputs.values(), *scenario.known_inputs.values(), *scenario.disturbances.values()]
    if not structure.linear:
        factors = scenario.model_error.factors(structure)
        return structure.dynamics(points, conjugates(loads), scenario.parameters, factors, dt)
    first_order_hold = getattr(scenario.estimator, "hold", "zero") == "first"
    ramped = [first_order_hold] * len(scenario.inputs) + [False] * len(scenario.disturbances)
    return ParametricModel(assumed, forces(structure, loads), points, scenario.parameters, dt, ramped)


def nonlinear_problem(scenario: Scenario, linear: Model, store: Store | None) -> NonlinearProblem:
    """What a nonlinear filter works on, with the step, the noise and the names of the `linear` model."""
    return NonlinearProblem(
        nonlinear_model(scenario, linear.dt, store),
        linear.measurement_covariance,
        linear.input_names,
        len(scenario.known_inputs),
        tuple(load.std or 0.0 for load in scenario.disturbances.values()),
        tuple(scenario.parameters),
    )


def problem_of(scenario: Scenario, linear: Model, store: Store | None) -> Model | NonlinearProblem:
    """What the scenario's estimator takes as its model."""
    return nonlinear_problem(scenario, linear, store) if scenario.estimator.nonlinear else linear
