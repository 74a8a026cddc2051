"""A simulated record."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from vsense import limits
from vsense.errors import InputError, UnworkableError
from vsense.records.base import Samples, noise_levels, with_gaps
from vsense.records.noise import unit_noise
from vsense.records.setup import Setup, conjugates
from vsense.records.synthetic import LoadKey, Synthetic, acting
from vsense.settings import Positive, Seed, Unit
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import Step, step
from vsense.statespace.nonlinear import NonlinearModel
from vsense.statespace.random import random_stream
from vsense.statespace.simulate import simulate
from vsense.structures.base import Structure
from vsense.structures.modes import calibration
from vsense.structures.plant import Plant
from vsense.structures.point import Point


class Simulated(Synthetic):
    """The true structure's response, exact if it is linear. Cases that differ only in sensors or targets share it."""

    duration: Annotated[Positive, Unit("s")]
    """The record has duration / dt samples."""
    seed: Seed = 0
    """Each load and each sensor draws from its own stream, derived from this and its name."""
    start: Literal["rest", "static"] = "rest"
    """The structure is unloaded at first, or in equilibrium with its first loads."""
    max_step: Annotated[Positive | None, Unit("s")] = None
    """A multibody truth is integrated, and its signals sampled, in steps no longer than this; by default `dt`."""

    @model_validator(mode="after")
    def _has_samples(self) -> Self:
        limits.require("samples", self.duration / min(self.dt, self.max_step or self.dt), "duration")
        if self.count < 2:
            raise InputError(f"{self.duration:g} s holds fewer than two samples {self.dt:g} s apart", "duration")
        return self

    @property
    def count(self) -> int:
        """The number of samples."""
        return round(self.duration / self.dt)

    @property
    def substeps(self) -> int:
        """How many steps a multibody truth takes from one sample to the next."""
        return int(np.ceil(self.dt / (self.max_step or self.dt) - 1e-9))

    def size(self) -> float:
        return self.count * self.substeps

    def source(self, setup: Setup) -> Any:
        loads = [[*key, load.model_copy(update={"known": False})] for key, (load, _) in acting(setup).items()]
        return [self, setup.truth or setup.structure, loads]

    def histories(self, setup: Setup, structure: Structure, substeps: int = 1) -> dict[LoadKey, Array]:
        """The history of every acting load, (steps, patterns), with `substeps` steps to a sample."""
        count = (self.count - 1) * substeps + 1
        dt = self.dt / substeps
        found = {}
        for key, (load, signal) in acting(setup).items():
            group, name = key
            random = random_stream(self.seed, f"{group}.{name}")
            if signal is None:
                found[key] = load.histories(structure, count, dt, random)
            elif group == "disturbances":
                found[key] = np.repeat(signal.sample(self.count, self.dt, random), substeps)[:count, None]
            else:
                found[key] = signal.sample(count, dt, random)[:, None]
        return found

    def acquire(self, setup: Setup, truth: Plant) -> dict[str, Array]:
        """The true `states` and `loads` at each sample."""
        substeps = 1 if truth.structure.linear else self.substeps
        histories = self.histories(setup, truth.structure, substeps)
        loads = np.hstack(list(histories.values()))
        preload = loads[0] if self.start == "static" else np.zeros_like(loads[0])
        if not truth.structure.linear:
            model = self._multibody(setup, truth.structure, ())
            first_state, _ = model.start(preload)
            return {"states": model.simulate(loads, first_state)[::substeps], "loads": loads[::substeps]}

        states, entry, _ = self.equations(setup, truth)
        equilibrium = None
        if preload.any():
            if not truth.modes.omega.all():
                raise UnworkableError("free body: it has no static equilibrium to start from")
            equilibrium = -np.linalg.solve(states.state, entry.state @ preload)
        exact = step(states.state, entry.state, self.dt)
        ramped = [self.ramped(group) for (group, _), history in histories.items() for _ in history.T]
        ramp = np.where(ramped, exact.ramp, 0.0)

        # Each source of process noise acts as one more load that is constant over a step.
        jumps = self.process_entry(truth)
        draws = random_stream(self.seed, "process_noise").standard_normal((self.count, jumps.shape[1]))
        with_jumps = Step(exact.transition, np.hstack([exact.held, jumps]), np.hstack([ramp, np.zeros_like(jumps)]))
        return {"states": simulate(with_jumps, np.hstack([loads, draws]), equilibrium), "loads": loads}

    def observe(self, setup: Setup, truth: Plant, acquired: Mapping[str, Array]) -> Samples:
        time = self.dt * np.arange(self.count)
        clean, targets = self._outputs(setup, truth, acquired["states"], acquired["loads"])
        levels = noise_levels(setup, clean.std(axis=0))
        draws = []
        for name, sensor in setup.sensors.items():
            draws.append(unit_noise(sensor).sample(self.count, self.dt, random_stream(self.seed, f"sensors.{name}")))
        noise = (np.linalg.cholesky(setup.correlation()) @ draws).T * levels.true
        readings = with_gaps(setup, time, clean + noise)

        # The inputs come first among the loads, with one pattern each.
        histories = dict(zip(acting(setup), acquired["loads"].T, strict=False))

        def inputs(names: Mapping[str, object]) -> Array:
            columns = np.full((len(names), self.count), np.nan)
            for column, name in zip(columns, names, strict=True):
                column[:] = histories.get(("inputs", name), np.nan)
            return columns.T

        parameters = np.tile([_true_value(truth.structure, name) for name in setup.parameters], (self.count, 1))
        reference = np.hstack([targets, inputs(setup.unknown_inputs), parameters])
        return Samples(time, self.dt, readings, inputs(setup.known_inputs), reference, levels.assumed)

    def _outputs(self, setup: Setup, truth: Plant, states: Array, loads: Array) -> list[Array]:
        """The sensors' readings without noise (samples, sensors), and the targets (samples, targets)."""
        if not truth.structure.linear:
            model = self._multibody(setup, truth.structure, [*setup.sensors.values(), *setup.targets.values()])
            return np.hsplit(model.outputs(states, loads), [len(setup.sensors)])
        by_state, by_load, _ = self.equations(setup, truth)
        sensors = states @ by_state.sensor.T + loads @ by_load.sensor.T
        targets = states @ by_state.target.T + loads @ by_load.target.T
        return [sensors, targets]

    def _multibody(self, setup: Setup, structure: Structure, points: Sequence[Point]) -> NonlinearModel:
        loads = conjugates(load for load, _ in acting(setup).values())
        return structure.dynamics(points, loads, (), {}, self.dt / self.substeps)


def _true_value(structure: Structure, name: str) -> float:
    """A parameter's value in the truth, after its calibration; NaN if the truth has no such parameter."""
    parameter = structure.parameters().get(name)
    return parameter.value * calibration(structure).get(name, 1.0) if parameter else np.nan
