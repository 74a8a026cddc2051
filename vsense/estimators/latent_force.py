"""Gaussian-process latent force models: each unknown input is a stationary process in state-space form."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.linalg import block_diag

from vsense.errors import InputError
from vsense.estimators.base import PerInput, check_per_input, input_names, per_input
from vsense.estimators.recursive import Beginning, Filter, Start
from vsense.filtering import tuning
from vsense.filtering.results import Estimate
from vsense.filtering.stream import Stream
from vsense.settings import Count, Positive, Unit, UnitOf
from vsense.statespace import process
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import Hold, discretise, step, step_covariance
from vsense.statespace.model import Model

_MATERN, _PERIODIC = ("input_std", "time_scale"), ("harmonic_std", "harmonic_time_scale")


class LatentForce(Filter):
    """Each unknown input is a Matern process, plus wandering harmonics if `fundamental` is given.

    Sizes and time scales that are left out are tuned by maximum likelihood on the sensors.
    """

    output: Literal["predicted", "filtered", "smoothed"] = "smoothed"
    """Which samples each estimate uses: the earlier ones, those up to its own, or the whole record."""
    start: Beginning = "stationary"
    """As for the other filters. The default suits a record that begins in the midst of motion."""
    smoothness: process.Smoothness = "3/2"
    """Of the Matern process."""
    input_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The Matern process's standard deviation."""
    time_scale: Annotated[PerInput | None, Unit("s")] = None
    """The Matern process's correlation time."""
    fundamental: Annotated[Positive | None, Unit("Hz")] = None
    """Adds a quasi-periodic part with this first harmonic, such as a rotor's blade-passing frequency."""
    harmonics: Count = 3
    """How many multiples of `fundamental` to carry."""
    harmonic_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The standard deviation of the first harmonic; the j-th has 1/j of it."""
    harmonic_time_scale: Annotated[PerInput | None, Unit("s")] = None
    """How long a harmonic keeps its amplitude and phase."""
    hold: Hold = "zero"
    """Known inputs between samples: constant (`zero`) or linear (`first`)."""

    @model_validator(mode="after")
    def _harmonics_have_a_frequency(self) -> Self:
        for key in _PERIODIC:
            if self.fundamental is None and getattr(self, key) is not None:
                raise InputError(f"{key} needs a fundamental", key)
        return self

    def open_keys(self) -> list[str]:
        return [key for key in _MATERN + (_PERIODIC if self.fundamental else ()) if getattr(self, key) is None]

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        check_per_input(self, inputs, *_MATERN, *_PERIODIC)
        if not inputs:
            raise InputError("a latent force model needs an unknown input; use kind: kalman")

    def first_guess(self, model: Model, y: Array) -> Self:
        if not (p := model.inputs.size) or not self.open_keys():
            return self
        amplitude, frequency = tuning.guess(model, y[: tuning.TUNING_SAMPLES])
        first = {
            "input_std": amplitude,
            "time_scale": np.full(p, 0.25 / frequency),
            "harmonic_std": amplitude / 3,
            "harmonic_time_scale": np.full(p, 20 / (self.fundamental or 1.0)),
        }
        return self.model_copy(update={key: first[key].tolist() for key in self.open_keys()})

    def tune(self, model: Model, y: Array, u: Array) -> tuple[Self, dict[str, object]]:
        if (first := self.first_guess(model, y)) is self:
            return self, {}
        y, u, p, keys = y[: tuning.TUNING_SAMPLES], u[: tuning.TUNING_SAMPLES], model.inputs.size, self.open_keys()

        def settings(values: Array) -> Any:
            return self.model_copy(update=dict(zip(keys, values.reshape(-1, p).tolist(), strict=True)))

        def trial(values: Array) -> Estimate:
            return settings(values).open(model, Start()).process(y, u)

        sizes = np.repeat([key.endswith("std") for key in keys], p)
        best = tuning.maximise_likelihood(
            trial, np.concatenate([getattr(first, key) for key in keys]), sizes | ~sizes.any()
        )
        return settings(best), {"tuned": dict(zip(keys, best.reshape(-1, p), strict=True))}

    def processes(self, model: Model) -> process.Process:
        """The inputs' prior."""
        names = input_names(model)
        std, scale, harmonic_std, harmonic_scale = (
            per_input(key, getattr(self, key) or 1.0, names) for key in _MATERN + _PERIODIC
        )
        orders = range(1, self.harmonics + 1) if self.fundamental else ()

        def one(i: int) -> process.Process:
            tones = [
                process.resonator(j * (self.fundamental or 0), harmonic_std[i] / j, harmonic_scale[i]) for j in orders
            ]
            return process.summed([process.matern(self.smoothness, std[i], scale[i]), *tones])

        return process.independent([one(i) for i in range(len(names))])

    def open(self, model: Model, start: Start) -> Stream:
        if not model.inputs.size:
            self.check((), ())
        prior, n = self.processes(model), model.states.size
        model = model.with_inputs_as_targets()
        entry = model.inputs @ prior.output
        if model.continuous:
            joint = model.with_input_states(prior.dynamics, entry)
            noise = step_covariance(joint.states.state, block_diag(np.zeros((n, n)), prior.intensity), model.dt)
        else:
            joint = model.with_input_states(step(prior.dynamics, prior.output.T[:, :0], model.dt).transition, entry)
            noise = block_diag(np.zeros((n, n)), step_covariance(prior.dynamics, prior.intensity, model.dt))
        discrete, _, known_ramp = discretise(joint, self.hold)
        return self.kalman(replace(discrete, process_covariance=discrete.process_covariance + noise), known_ramp, start)
