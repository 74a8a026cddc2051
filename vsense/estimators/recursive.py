"""What the recursive estimators have in common: the start, smoothing, streaming and the two-pass method."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError
from vsense.estimators.base import Estimator
from vsense.filtering.drift import remove_drift
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.samples import as_samples
from vsense.filtering.schedule import Schedule
from vsense.filtering.smoother import smooth, steady_smoother
from vsense.filtering.stream import KalmanStream, Stream, Switch
from vsense.filtering.two_pass import with_model_noise, with_states_as_targets
from vsense.settings import Positive, Unit
from vsense.statespace.arrays import Array, padded, spectral_radius
from vsense.statespace.detectability import MARGIN, require_detectable
from vsense.statespace.gain import Recursion
from vsense.statespace.lyapunov import lyapunov
from vsense.statespace.model import Model, require_covariance
from vsense.statespace.riccati import steady_covariance

Beginning = Literal["steady", "rest", "unknown", "stationary"]
UNKNOWN_START = 1e6
"""How many times the steady covariance stands for knowing nothing of the first state."""


@dataclass(frozen=True)
class Start:
    """How one run begins. Short arrays cover the structure's states, and the input's states begin at zero."""

    state: ArrayLike | None = None
    covariance: ArrayLike | None = None

    def mean(self, size: int) -> Array:
        return _padded("initial_state", np.zeros(size) if self.state is None else self.state, 1, size)

    def spread(self, size: int) -> Array:
        covariance = _padded("initial_covariance", 0.0 if self.covariance is None else self.covariance, 2, size)
        require_covariance("initial_covariance", covariance)
        return covariance


class Filter(Estimator):
    """A recursive estimator. Subclasses implement `open`, usually by handing a discrete model to `kalman`."""

    output: Literal["predicted", "filtered", "smoothed"] = "filtered"
    """Which samples each estimate uses: the earlier ones, those up to its own, or the whole record."""
    start: Beginning = "steady"
    """The first covariance: the filter's `steady` one, zero (`rest`), a million times the steady one (`unknown`),
    or that of the motion itself (`stationary`; `unknown` where the motion has no bound)."""
    drift_cutoff: Annotated[Positive | None, Unit("Hz")] = None
    """Accept sensors that cannot see a static load, and remove what is slower than this from the estimates."""

    @abstractmethod
    def open(self, model: Model, start: Start) -> Stream:
        """A stream at the start of a record, whose targets end with the unknown inputs."""

    def tune(self, model: Model, y: Array, u: Array) -> tuple[Self, dict[str, object]]:
        """A copy with every setting that was left open chosen from the sensors, and `Estimate` fields to say so."""
        return self, {}

    def first_guess(self, model: Model, y: Array) -> Self:
        """A copy with the settings from which `tune` starts its search."""
        return self

    def open_keys(self) -> list[str]:
        """The settings that `tune` has yet to choose."""
        return []

    def needs_record(self) -> str | None:
        open_keys = self.open_keys()
        return f"tuning {open_keys[0]}" if open_keys else "drift_cutoff" if self.drift_cutoff else None

    def estimate(
        self,
        model: Model,
        measurements: ArrayLike,
        known_inputs: ArrayLike | None = None,
        *,
        initial_state: ArrayLike | None = None,
        initial_covariance: ArrayLike | None = None,
        keep_covariance: bool = False,
    ) -> Estimate:
        """Estimate from `measurements` (samples, sensors), with NaN in gaps, and `known_inputs` (samples, known).

        `initial_state` and `initial_covariance` are the prediction for the first sample; they override `start`.
        """
        y, u = as_samples(model, measurements, known_inputs)
        return self._passes(model, y, u, Start(initial_state, initial_covariance), keep_covariance)

    def compute(self, model: Model, measurements: Array, known_inputs: Array) -> Estimate:
        return self._passes(model, measurements, known_inputs, Start(), False)

    def stream(
        self, model: Model, *, initial_state: ArrayLike | None = None, initial_covariance: ArrayLike | None = None
    ) -> Stream:
        """A filter to `feed` block by block."""
        reason = "smoothing" if self.output == "smoothed" else "a model uncertainty" if model.alternatives else None
        if reason := reason or Filter.needs_record(self):
            raise InputError(f"{reason} needs the whole record, so it cannot stream")
        return self.open(model, Start(initial_state, initial_covariance))

    def steady_state(self, model: Model) -> SteadyState:
        if reason := self.needs_record():
            raise InputError(f"{reason} needs a record, so there is no steady state")
        return self._fixed_form(self.model_copy(update={"start": "steady"}).open(model, Start()))

    def _fixed_form(self, stream: Stream) -> SteadyState:
        if self.output == "smoothed" and isinstance(stream, KalmanStream):
            return steady_smoother(stream)
        return stream.steady_state()

    def _passes(self, model: Model, y: Array, u: Array, start: Start, keep_covariance: bool) -> Estimate:
        tuned, notes = self.tune(model, y, u)
        if model.alternatives:
            first = tuned._run(with_states_as_targets(model), y, u, start, False)
            model = with_model_noise(model, np.hstack([first.mean, u]))
        return replace(tuned._run(model, y, u, start, keep_covariance), **notes)  # type: ignore[arg-type]

    def _run(self, model: Model, y: Array, u: Array, start: Start, keep_covariance: bool) -> Estimate:
        stream = self.open(model, start)
        stream.keep_covariance = keep_covariance
        began_steady = self.start == "steady" and start.covariance is None and not self.needs_record()
        steady = self._fixed_form(stream) if began_steady else None
        smoothed = self.output == "smoothed" and isinstance(stream, KalmanStream)
        estimate = smooth(stream, y, u) if smoothed else stream.whole(y, u)  # type: ignore[arg-type]
        return (
            remove_drift(estimate, self.drift_cutoff, model.dt)
            if self.drift_cutoff
            else replace(estimate, steady=steady)
        )

    def schedule(self, recursion: Recursion, start: Start, variances: Array) -> Schedule:
        """The first covariance of a recursion, after making sure that it stays bounded."""
        model, n = recursion.model, recursion.model.states.size
        bounded = require_detectable(model, allow_static=self.drift_cutoff is not None)
        if start.covariance is not None:
            return Schedule(recursion, start.spread(n), variances)
        if self.start == "rest" or not bounded:
            return Schedule(recursion, np.zeros((n, n)), variances)
        if self.start == "stationary" and not model.inputs.size and spectral_radius(model.states.state) < 1 - MARGIN:
            noise = model.process_covariance + model.disturbances.state @ model.disturbances.state.T
            return Schedule(recursion, lyapunov(model.states.state, noise), variances)
        steady = steady_covariance(recursion, variances)
        if self.start != "steady":
            return Schedule(recursion, UNKNOWN_START * steady, variances)
        return Schedule(recursion, steady, variances, np.ones(model.sensor_count, bool), converged=True)

    def kalman(
        self, model: Model, known_ramp: Array, start: Start, switch: tuple[Array, Switch] | None = None
    ) -> KalmanStream:
        """The Kalman filter of a discrete model without unknown inputs. `switch` comes with its noise (n, k)."""
        n = model.states.size
        noise = np.zeros((n, 0)) if switch is None else switch[0]
        optional = model.states.split(padded(noise, model.sensor_count + model.target_count))
        recursion = Recursion(model, optional, predicted=self.output == "predicted")
        schedule = self.schedule(recursion, start, np.zeros(optional.size))
        return KalmanStream(schedule, start.mean(n), known_ramp, switch[1] if switch else None)


def _padded(name: str, values: ArrayLike, axes: int, size: int) -> Array:
    array = np.array(values, float, ndmin=axes)
    if array.shape != (len(array),) * axes or len(array) > size or not np.isfinite(array).all():
        raise InputError(f"{name} must be finite and of shape {(size,) * axes}, not {array.shape}")
    return np.pad(array, (0, size - len(array)))
