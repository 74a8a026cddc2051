"""Test estimated loads by driving the structure with them (Cottone 2022, chapter 4)."""

from dataclasses import dataclass

import numpy as np

from vsense.cache.store import Store
from vsense.case.blocks import Accumulator, Block
from vsense.case.model import nonlinear_model
from vsense.case.result import Context
from vsense.case.scenario import Analysis, Scenario
from vsense.errors import InputError
from vsense.records.base import Samples
from vsense.signals.gaps import interpolate_gaps
from vsense.statespace.arrays import Array, nonzero
from vsense.structures.model_error import EXACT


class Replay(Analysis):
    """Drive `structure` with the estimated loads in a new simulation, and compare its sensors with the record's."""

    load_factor: float | None = None
    """Also replay the true loads times this factor, which gives `proportional_error`."""

    def check(self, scenario: Scenario) -> None:
        if scenario.parameters or not scenario.unknown_inputs:
            raise InputError("a replay needs unknown inputs, and no parameters")
        scenario.require_whole_record("replay")

    def accumulators(self, scenario: Scenario, context: Context) -> list[Accumulator]:
        return [_Errors(scenario, self.load_factor, context)]


@dataclass
class _Errors(Accumulator):
    """Of a record that is a single block."""

    scenario: Scenario
    load_factor: float | None
    context: Context

    def add(self, block: Block) -> None:
        inputs = slice(len(self.scenario.targets), None)
        simulation = _Simulation(self.scenario, block.samples, self.context.store)
        scores = self.context.result.scores
        scores["replay_error"] = simulation.error(block.estimate.mean[:, inputs])
        if self.load_factor is not None:
            scores["proportional_error"] = simulation.error(self.load_factor * block.samples.reference[:, inputs])


class _Simulation:
    """It starts in equilibrium, and takes the record's own integration step with interpolated loads."""

    def __init__(self, scenario: Scenario, samples: Samples, store: Store | None) -> None:
        self.scenario = scenario
        self.samples = samples
        self.substeps = 1 if scenario.structure.linear else getattr(scenario.record, "substeps", 1)
        exact = scenario.model_copy(update={"model_error": EXACT})
        self.model = nonlinear_model(exact, samples.dt / self.substeps, store)

    def error(self, unknown_inputs: Array) -> float:
        """The worst sensor's normalised RMS error under these loads, (samples, unknown inputs)."""
        if np.isnan(unknown_inputs).all(axis=0).any():
            return np.nan
        first = self.scenario.first_scored(self.samples.time)
        working = ~np.isnan(self.samples.sensors[first:]).all(axis=0)
        measured = self.samples.sensors[first:, working]
        replayed = self._readings(unknown_inputs)[first:, working]
        rmse = np.sqrt(np.nanmean((replayed - measured) ** 2, axis=0))
        return float(np.max(rmse / nonzero(np.nanstd(measured, axis=0))))

    def _readings(self, unknown_inputs: Array) -> Array:
        count = len(self.samples.time)
        no_disturbances = np.zeros((count, len(self.scenario.disturbances)))
        sampled = np.hstack([unknown_inputs, self.samples.known, no_disturbances])
        steps = np.arange((count - 1) * self.substeps + 1) / self.substeps
        loads = np.column_stack([np.interp(steps, np.arange(count), interpolate_gaps(column)) for column in sampled.T])
        states = self.model.simulate(loads, self.model.start(loads[0])[0])
        outputs = self.model.outputs(states[:: self.substeps], loads[:: self.substeps])
        return outputs[:, : len(self.scenario.sensors)]
