"""A simulated record."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from vsense import limits
from vsense.errors import InputError, UnworkableError
from vsense.records.base import Samples, noise_levels, with_gaps
from vsense.records.setup import Setup, conjugates
from vsense.records.synthetic import Synthetic, acting
from vsense.settings import Positive, Seed, Unit
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import step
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
        return round(self.duration / self.dt)

    @property
    def substeps(self) -> int:
        return int(np.ceil(self.dt / (self.max_step or self.dt) - 1e-9))

    def size(self) -> float:
        return self.count * self.substeps

    def source(self, setup: Setup) -> Any:
        loads = [[*key, load.model_copy(update={"known": False})] for key, (load, _) in acting(setup).items()]
        return [self, setup.truth or setup.structure, loads]

    def histories(self, setup: Setup, structure: Structure, substeps: int = 1) -> dict[tuple[str, str], Array]:
        """Of every acting load: (samples, patterns)."""
        found, count, dt = {}, (self.count - 1) * substeps + 1, self.dt / substeps
        for key, (load, signal) in acting(setup).items():
            random = random_stream(self.seed, ".".join(key))
            if signal is None:
                found[key] = load.histories(structure, count, dt, random)
            elif key[0] == "disturbances":
                found[key] = np.repeat(signal.sample(self.count, self.dt, random), substeps)[:count, None]
            else:
                found[key] = signal.sample(count, dt, random)[:, None]
        return found

    def _multibody(self, setup: Setup, structure: Structure, points: Sequence[Point]) -> NonlinearModel:
        loads = conjugates(load for load, _ in acting(setup).values())
        return structure.dynamics(points, loads, (), {}, self.dt / self.substeps)

    def acquire(self, setup: Setup, truth: Plant) -> dict[str, Array]:
        every = 1 if truth.structure.linear else self.substeps
        histories = self.histories(setup, truth.structure, every)
        loads = np.hstack(list(histories.values()))
        first = loads[0] * (self.start == "static")
        if not truth.structure.linear:
            model = self._multibody(setup, truth.structure, ())
            return {"states": model.simulate(loads, model.start(first)[0])[::every], "loads": loads[::every]}
        states, entry, _ = self.equations(setup, truth)
        if first.any() and not truth.modes.omega.all():
            raise UnworkableError("free body: it has no static equilibrium to start from")
        ramped = [self.ramped(group) for (group, _), history in histories.items() for _ in history.T]
        exact = step(states.state, entry.state, self.dt)
        rest = -np.linalg.solve(states.state, entry.state @ first) if first.any() else None
        return {"states": simulate(exact._replace(ramp=exact.ramp * ramped), loads, rest), "loads": loads}

    def observe(self, setup: Setup, truth: Plant, acquired: Mapping[str, Array]) -> Samples:
        x, p = acquired["states"], acquired["loads"]
        if truth.structure.linear:
            states, loads, _ = self.equations(setup, truth)
            clean, targets = x @ states.sensor.T + p @ loads.sensor.T, x @ states.target.T + p @ loads.target.T
        else:
            model = self._multibody(setup, truth.structure, [*setup.sensors.values(), *setup.targets.values()])
            clean, targets = np.hsplit(model.outputs(x, p), [len(setup.sensors)])
        true_noise, assumed_noise = noise_levels(setup, clean.std(axis=0))
        draws = [random_stream(self.seed, f"sensors.{name}").standard_normal(self.count) for name in setup.sensors]
        noise = (np.linalg.cholesky(setup.correlation()) @ draws).T * true_noise
        # The inputs come first among the loads, with one pattern each.
        time, history = self.dt * np.arange(self.count), dict(zip(acting(setup), p.T, strict=False))

        def columns(names: Mapping[str, object]) -> Array:
            found = [history.get(("inputs", name), time * np.nan) for name in names]
            return np.reshape(found, (len(found), self.count)).T

        parameters = np.tile([_true_value(truth.structure, name) for name in setup.parameters], (self.count, 1))
        reference = np.hstack([targets, columns(setup.unknown_inputs), parameters])
        readings = with_gaps(setup, time, clean + noise)
        return Samples(time, self.dt, readings, columns(setup.known_inputs), reference, assumed_noise)


def _true_value(structure: Structure, name: str) -> float:
    parameter = structure.parameters().get(name)
    return parameter.value * calibration(structure).get(name, 1.0) if parameter else np.nan
