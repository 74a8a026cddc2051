"""The model that a case gives its estimator."""

from dataclasses import replace

import numpy as np

from vsense.records.setup import forces
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model
from vsense.structures.model_error import ModelError
from vsense.studies.case import Case
from vsense.studies.stages import plant
from vsense.studies.store import Store


def estimator_model(case: Case, dt: float, noise: Array, store: Store | None) -> Model:
    """`noise` is the standard deviation that it assumes for each sensor."""
    nominal, groups = plant(case.structure, store), [case.unknown_inputs, case.known_inputs, case.disturbances]
    patterns = forces(case.structure, [load for group in groups for load in group.values()])
    p, u = len(groups[0]), len(groups[0]) + len(groups[1])

    def build(error: ModelError) -> Model:
        wrong = replace(nominal, error=error)
        states, loads, shapes = wrong.equations(patterns, list(case.sensors.values()), list(case.targets.values()))
        return Model(
            states,
            loads.columns(slice(p)),
            loads.columns(slice(p, u)),
            loads.columns(slice(u, None)) @ np.diag([load.std or 0.0 for load in case.disturbances.values()]),
            wrong.process_covariance(case.model_noise),
            case.correlation() * np.outer(noise, noise),
            dt,
            continuous=True,
            sensor_names=tuple(case.sensors),
            input_names=tuple(groups[0]),
            shapes=shapes._replace(static=shapes.static[:, :p]),
        )

    alternatives = tuple(build(case.model_error.then(further)) for further in case.model_uncertainty)
    return replace(build(case.model_error), alternatives=alternatives)
