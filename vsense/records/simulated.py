"""A simulated record."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from vsense import limits
from vsense.errors import InputError
from vsense.statespace.random import random_stream
from vsense.records.base import Samples, noise_levels, with_gaps
from vsense.records.setup import Setup
from vsense.records.synthetic import Synthetic, acting
from vsense.settings import Positive
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import step
from vsense.statespace.simulate import simulate
from vsense.structures.plant import Plant


class Simulated(Synthetic):
    """The true structure's exact response from rest. Cases that differ only in sensors or targets share it."""

    duration: Positive
    """s. The record has duration / dt samples."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Each load and each sensor draws from its own stream, derived from this and its name."""

    @model_validator(mode="after")
    def _has_samples(self) -> Self:
        limits.require("samples", self.duration / self.dt, "duration")
        if self.count < 2:
            raise InputError(f"{self.duration:g} s holds fewer than two samples {self.dt:g} s apart", "duration")
        return self

    @property
    def count(self) -> int:
        return round(self.duration / self.dt)

    def source(self, setup: Setup) -> Any:
        loads = [[*key, load.model_copy(update={"known": False})] for key, (load, _) in acting(setup).items()]
        return [self, setup.truth or setup.structure, loads]

    def acquire(self, setup: Setup, truth: Plant) -> dict[str, Array]:
        states, loads, _ = self.equations(setup, truth)
        signals = {".".join(key): signal for key, (_, signal) in acting(setup).items()}
        history = np.column_stack(
            [s.sample(self.count, self.dt, random_stream(self.seed, n)) for n, s in signals.items()]
        )
        exact = step(states.state, loads.state, self.dt)
        return {"states": simulate(exact._replace(ramp=exact.ramp * self.ramped(setup)), history), "loads": history}

    def observe(self, setup: Setup, truth: Plant, acquired: Mapping[str, Array]) -> Samples:
        states, loads, _ = self.equations(setup, truth)
        x, p = acquired["states"], acquired["loads"]
        clean, targets = x @ states.sensor.T + p @ loads.sensor.T, x @ states.target.T + p @ loads.target.T
        true_noise, assumed_noise = noise_levels(setup, clean.std(axis=0))
        draws = [random_stream(self.seed, f"sensors.{name}").standard_normal(self.count) for name in setup.sensors]
        noise = (np.linalg.cholesky(setup.correlation()) @ draws).T * true_noise
        time, history = self.dt * np.arange(self.count), dict(zip(acting(setup), p.T, strict=True))

        def columns(names: Mapping[str, object]) -> Array:
            found = [history.get(("inputs", name), time * np.nan) for name in names]
            return np.reshape(found, (len(found), self.count)).T

        reference = np.hstack([targets, columns(setup.unknown_inputs)])
        readings = with_gaps(setup, time, clean + noise)
        return Samples(time, self.dt, readings, columns(setup.known_inputs), reference, assumed_noise)
