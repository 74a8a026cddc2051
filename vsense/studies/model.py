"""The model that a case gives its estimator."""

from dataclasses import replace

import numpy as np

from vsense.cache.physics import plant
from vsense.cache.store import Store
from vsense.records.setup import conjugates, forces
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model
from vsense.statespace.nonlinear import NonlinearModel, NonlinearProblem
from vsense.structures.model_error import ModelError
from vsense.structures.parametric import ParametricModel
from vsense.structures.plant import Forces
from vsense.studies.case import Case


def estimator_model(case: Case, dt: float, noise: Array, store: Store | None) -> Model:
    """`noise` is the standard deviation that it assumes for each sensor."""
    wrong = plant(case.structure, store, case.model_error)
    groups = [case.unknown_inputs, case.known_inputs, case.disturbances]
    patterns = forces(wrong.structure, [load for group in groups for load in group.values()])
    p, u = len(groups[0]), len(groups[0]) + len(groups[1])
    sizes = [load.std or 0.0 for load in case.disturbances.values()]
    if (background := wrong.structure.background(dt)) is not None:
        sizes += [1.0] * background.shape[1]
        patterns = Forces(
            np.hstack([patterns.vectors, background]), np.pad(patterns.moves_base, (0, background.shape[1]))
        )

    def build(further: ModelError | None) -> Model:
        states, loads, shapes = wrong.equations(
            patterns, list(case.sensors.values()), list(case.targets.values()), further
        )
        return Model(
            states,
            loads.columns(slice(p)),
            loads.columns(slice(p, u)),
            loads.columns(slice(u, None)) @ np.diag(sizes),
            wrong.process_covariance(case.model_noise),
            case.correlation() * np.outer(noise, noise),
            dt,
            continuous=True,
            sensor_names=tuple(case.sensors),
            input_names=tuple(groups[0]),
            shapes=shapes._replace(static=shapes.static[:, :p]),
        )

    return replace(build(None), alternatives=tuple(map(build, case.model_uncertainty)))


def nonlinear_model(case: Case, dt: float, store: Store | None) -> NonlinearModel:
    """Its inputs are the unknown ones, the known ones and the disturbances."""
    wrong = plant(case.structure, store, case.model_error)
    structure, points = wrong.structure, [*case.sensors.values(), *case.targets.values()]
    loads = [*case.unknown_inputs.values(), *case.known_inputs.values(), *case.disturbances.values()]
    if not structure.linear:
        return structure.dynamics(points, conjugates(loads), case.parameters, case.model_error.factors(structure), dt)
    ramped = [getattr(case.estimator, "hold", "zero") == "first"] * len(case.inputs) + [False] * len(case.disturbances)
    return ParametricModel(wrong, forces(structure, loads), points, case.parameters, dt, ramped)


def nonlinear_problem(case: Case, linear: Model, store: Store | None) -> NonlinearProblem:
    return NonlinearProblem(
        nonlinear_model(case, linear.dt, store),
        linear.measurement_covariance,
        linear.input_names,
        len(case.known_inputs),
        tuple(load.std or 0.0 for load in case.disturbances.values()),
        tuple(case.parameters),
    )
