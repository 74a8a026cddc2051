"""Test estimated loads by driving the structure with them (Cottone 2022, chapter 4)."""

import numpy as np

from vsense.cache.store import Store
from vsense.records.base import Samples
from vsense.statespace.arrays import Array, bridged, nonzero
from vsense.structures.model_error import EXACT
from vsense.studies.case import Case
from vsense.studies.model import nonlinear_model
from vsense.studies.scoring import first_scored


def replay_scores(case: Case, samples: Samples, estimate: Array, store: Store | None) -> dict[str, float]:
    """The simulation starts in equilibrium, and takes the record's own integration step with interpolated loads."""
    every = 1 if case.structure.linear else getattr(case.record, "substeps", 1)
    model = nonlinear_model(case.model_copy(update={"model_error": EXACT}), samples.dt / every, store)
    coarse, first = np.arange(len(samples.time)), first_scored(case, samples.time)
    fine = np.arange(coarse[-1] * every + 1) / every

    def error(unknown: Array) -> float:
        if np.isnan(unknown).all(axis=0).any():
            return np.nan
        given = np.hstack([unknown, samples.known, np.zeros((len(coarse), len(case.disturbances)))])
        loads = np.column_stack([np.interp(fine, coarse, bridged(column)) for column in given.T])
        states = model.simulate(loads, model.start(loads[0])[0])
        read, wanted = (
            model.outputs(states[::every], loads[::every])[first:, : len(case.sensors)],
            samples.sensors[first:],
        )
        return float(np.max(np.sqrt(np.nanmean((read - wanted) ** 2, axis=0)) / nonzero(np.nanstd(wanted, axis=0))))

    scores = {"replay_error": error(estimate[:, len(case.targets) :])}
    if case.replay and case.replay.load_factor is not None:
        scores["proportional_error"] = error(case.replay.load_factor * samples.reference[:, len(case.targets) :])
    return scores
