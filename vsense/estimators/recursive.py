"""What the recursive estimators have in common: the start, smoothing, streaming and the two-pass method."""

from abc import abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError, UnworkableError
from vsense.estimators.base import Estimator
from vsense.filtering import offsets
from vsense.filtering.drift import remove_drift
from vsense.filtering.fixed_gain_smoother import FixedGainSmoother
from vsense.filtering.mismatch import bears_out, disagreement, with_model_error
from vsense.filtering.offsets import Constants, ConstantsStream
from vsense.filtering.results import Estimate, Fitted, LCurve, SteadyState
from vsense.filtering.samples import as_samples
from vsense.filtering.schedule import Schedule
from vsense.filtering.smoother import smooth, steady_smoother
from vsense.filtering.stream import KalmanStream, Stream, Switch
from vsense.filtering.two_pass import with_model_noise, with_states_as_targets
from vsense.quality.findings import Finding
from vsense.settings import NonNegative, Positive, Unit
from vsense.statespace.arrays import Array, padded, spectral_radius
from vsense.statespace.detectability import MARGIN, require_detectable
from vsense.statespace.discrete import Hold
from vsense.statespace.gain import Recursion
from vsense.statespace.lyapunov import lyapunov
from vsense.statespace.model import Model, require_covariance
from vsense.statespace.riccati import steady_covariance
from vsense.tuning.noise_floor import with_noise_from_spectra

Beginning = Literal["steady", "rest", "unknown", "stationary"]
UNKNOWN_START = 1e6
"""How many times the steady covariance stands for knowing nothing of the first state."""
FREER_INPUTS = 30.0
"""A filter that expects inputs this many times as large is surprised by the model's errors only, and not by a load."""


@dataclass(frozen=True)
class Start:
    """How one run begins. Short arrays cover the structure's states, and the input's states begin at zero."""

    state: ArrayLike | None = None
    covariance: ArrayLike | None = None

    def mean(self, size: int) -> Array:
        """The prediction for the first sample, (size,)."""
        return _padded("initial_state", np.zeros(size) if self.state is None else self.state, 1, size)

    def spread(self, size: int) -> Array:
        """The covariance of that prediction, (size, size)."""
        covariance = _padded("initial_covariance", 0.0 if self.covariance is None else self.covariance, 2, size)
        require_covariance("initial_covariance", covariance)
        return covariance


@dataclass(frozen=True)
class Tuning:
    """What `Filter.tune` chose."""

    estimator: "Filter"
    """A copy with no setting left open."""
    model: Model
    values: Mapping[str, Array] = field(default_factory=dict)
    """The settings that were chosen, with one value per input."""
    l_curve: LCurve | None = None


class Filter(Estimator):
    """A recursive estimator. Subclasses implement `open`, usually by handing a discrete model to `kalman`."""

    models_offsets: ClassVar[bool] = True
    """Whether it carries the sensors' biases and drifts as states."""
    tunes_noise: ClassVar[bool] = False
    """Whether `tune` chooses a noise level that is not given. If not, that is read off the sensor's spectrum."""

    output: Literal["predicted", "filtered", "smoothed"] = "filtered"
    """Which samples each estimate uses: the earlier ones, those up to its own, or the whole record."""
    start: Beginning = "steady"
    """The first covariance: the filter's `steady` one, zero (`rest`), a million times the steady one (`unknown`),
    or that of the motion itself (`stationary`; `unknown` where the motion has no bound)."""
    drift_cutoff: Annotated[Positive | None, Unit("Hz")] = None
    """Accept sensors that cannot see a static load, and remove what is slower than this from the estimates."""
    drift_removal: bool = True
    """With `false`, `drift_cutoff` only accepts such sensors, and the estimates keep their drift."""
    mismatch: NonNegative | None = None
    """The model's own error, as a share of each signal, which widens the band. By default it is learnt from the
    sensors' disagreement. It is zero under `exact_model`, or if the sensors bear the model out."""

    @abstractmethod
    def open(self, model: Model, start: Start) -> Stream:
        """A stream at the start of a record, whose targets end with the unknown inputs."""

    def tune(self, model: Model, y: Array, u: Array) -> Tuning:
        """Choose every setting that was left open, from the sensors `y` and the known inputs `u` alone."""
        return Tuning(self, model)

    def first_guess(self, model: Model, y: Array) -> Self:
        """A copy with the settings from which `tune` starts its search."""
        return self

    def tuning_hold(self, model: Model) -> Hold | None:
        """What a filter that tunes itself takes the loads to do between samples. Those on a structure are smooth."""
        return "first" if model.shapes is not None and not self.exact_model else model.hold

    def with_larger_inputs(self, model: Model, factor: float) -> Self | None:
        """A copy that expects inputs `factor` times as large, if what it assumes of them is only a rough device."""
        return None

    def open_keys(self) -> list[str]:
        """The settings that `tune` has yet to choose."""
        return []

    def needs_record(self) -> str | None:
        open_keys = self.open_keys()
        if open_keys:
            return f"tuning {open_keys[0]}"
        return "drift_cutoff" if self.drift_cutoff else None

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
        """Estimate the targets and the unknown inputs over a whole record.

        Args:
            model: The linear model, in SI units or any other consistent ones.
            measurements: The sensors' readings (samples, sensors), with NaN in gaps.
            known_inputs: The inputs that are measured, (samples, known).
            initial_state: The prediction for the first sample, (states,); zero by default.
            initial_covariance: Its covariance (states, states), which overrides `start`.
            keep_covariance: Also return the covariance between the estimate's columns at each sample.
        """
        y, u = as_samples(model, measurements, known_inputs)
        return self._passes(model, y, u, Start(initial_state, initial_covariance), keep_covariance)

    def compute(self, model: Model, measurements: Array, known_inputs: Array) -> Estimate:
        return self._passes(model, measurements, known_inputs, Start(), False)

    def try_out(self, model: Model, measurements: Array, known_inputs: Array) -> None:
        self.first_guess(model, measurements).open(model, Start())

    def stream(
        self, model: Model, *, initial_state: ArrayLike | None = None, initial_covariance: ArrayLike | None = None
    ) -> Stream:
        """A filter to `feed` block by block. The arguments are those of `estimate`. Its band has no `mismatch`."""
        if self.output == "smoothed":
            reason: str | None = "smoothing"
        elif model.alternatives:
            reason = "a model uncertainty"
        else:
            reason = Filter.needs_record(self)
        if reason:
            raise InputError(f"{reason} needs the whole record, so it cannot stream")
        return self.open(model, Start(initial_state, initial_covariance))

    def steady_state(self, model: Model) -> SteadyState:
        reason = self.needs_record()
        if reason:
            raise InputError(f"{reason} needs a record, so there is no steady state")
        return self._fixed_form(self.model_copy(update={"start": "steady"}).open(model, Start()))

    def log_likelihood(self, model: Model, y: Array, u: Array) -> float:
        """The exact log-likelihood of checked arrays under these settings; minus infinity if the filter cannot work."""
        try:
            stream = self.open(model, Start())
            if self.start != "rest" and (smoother := _fixed_gain_smoother(stream, y, u)):
                return smoother.log_likelihood
            return stream.process(y, u).log_likelihood
        except UnworkableError:
            return -np.inf

    def schedule(self, recursion: Recursion, start: Start, variances: Array) -> Schedule:
        """The first covariance of a recursion, after making sure that it stays bounded."""
        model = recursion.model
        n = model.states.size
        bounded = require_detectable(model, allow_static=self.drift_cutoff is not None)
        if start.covariance is not None:
            return Schedule(recursion, start.spread(n), variances)
        if self.start == "rest" or not bounded:
            return Schedule(recursion, np.zeros((n, n)), variances)
        if self.start == "stationary" and _is_stationary(model):
            noise = model.process_covariance + model.disturbances.state @ model.disturbances.state.T
            return Schedule(recursion, lyapunov(model.states.state, noise), variances)
        steady = steady_covariance(recursion, variances)
        if self.start != "steady":
            return Schedule(recursion, UNKNOWN_START * steady, variances, limit=steady)
        return Schedule.steady(recursion, steady, variances)

    def kalman(
        self,
        model: Model,
        known_ramp: Array,
        start: Start,
        switch: tuple[Array, Switch] | None = None,
        means: Constants | None = None,
    ) -> KalmanStream:
        """The Kalman filter of a discrete model without unknown inputs, with states for the sensors' drift and bias.

        Args:
            known_ramp: As `discretise` returns it.
            switch: Noise (n, k) that enters the state only while the switch is on, and that switch.
            means: The inputs' constant parts.
        """
        switched_noise, trigger = switch or (np.zeros((model.states.size, 0)), None)
        drifting = offsets.with_drift(model)
        n = drifting.states.size
        drifts = n - model.states.size
        optional = drifting.states.split(padded(switched_noise, drifts + model.sensor_count + model.target_count))
        recursion = Recursion(drifting, optional, predicted=self.output == "predicted")
        schedule = self.schedule(recursion, start, np.zeros(optional.size))
        if drifts and not schedule.covariance[-drifts:].any():  # A structure at rest may have drifted sensors.
            drift_std = model.errors.drift_std[model.errors.drift_std > 0]
            schedule.covariance[-drifts:, -drifts:] = np.diag(drift_std**2)
        stream = KalmanStream(schedule, start.mean(n), known_ramp, trigger)
        if means is None and not model.errors.bias_std.any():
            return stream
        constants = offsets.biases(drifting)
        if means is not None:
            constants = means._replace(coupling=means.coupling.padded(drifts)).hstack(constants)
        return self._with_constants(stream, constants, start)

    def _with_constants(self, stream: KalmanStream, constants: Constants, start: Start) -> ConstantsStream:
        """Unless the start is given or at rest, the constants have acted since long before the first sample."""
        shift = np.zeros_like(constants.coupling.state)
        error = shift
        if start.covariance is None and stream.schedule.covariance.any() and self.start != "rest":
            if _is_stationary(stream.model):
                shift = offsets.static_state(stream.model, constants)
                error = shift
            if stream.schedule.converged:
                error = offsets.static_error(stream.schedule, constants)
        return ConstantsStream(stream, constants, shift, error, stream.switch)

    def _fixed_form(self, stream: Stream) -> SteadyState:
        if isinstance(stream, ConstantsStream):
            stream = stream.plain_steady
        if self.output == "smoothed" and isinstance(stream, KalmanStream):
            return steady_smoother(stream)
        return stream.steady_state()

    def _passes(self, model: Model, y: Array, u: Array, start: Start, keep_covariance: bool) -> Estimate:
        """Tune, fold any stated model uncertainty into the noise, estimate, and allow for the model's own error."""
        if model.errors.noise_unknown.any() and not self.tunes_noise:
            model = with_noise_from_spectra(model, y)
        tuning = self.tune(model, y, u)
        tuned = tuning.estimator
        model = tuning.model
        if model.alternatives:
            first = tuned._run(with_states_as_targets(model), y, u, start, False)
            model = with_model_noise(model, np.hstack([first.mean, u]))
        estimate = tuned._run(model, y, u, start, keep_covariance)
        estimate = tuned._with_mismatch(estimate, tuning.model, y, u)
        if not self.models_offsets and (model.errors.bias_std.any() or model.errors.drift_std.any()):
            estimate = estimate.with_findings(Finding("offsets_ignored"))
        return estimate.changed(tuned=tuning.values, l_curve=tuning.l_curve, fitted=Fitted(tuned, tuning.model))

    def _with_mismatch(self, estimate: Estimate, model: Model, y: Array, u: Array) -> Estimate:
        """The estimate with the model's own error in its band, unless a `model_uncertainty` has put it there."""
        if self.mismatch is not None:
            return with_model_error(estimate, self.mismatch)
        if not self._allows_model_error(model) or model.alternatives or self.drift_cutoff:
            return estimate
        if self._is_borne_out(estimate, model, y, u):
            return estimate
        steady = estimate.steady
        if steady is None and not self.needs_record():
            with suppress(UnworkableError):
                steady = self.steady_state(model)
        found = disagreement(steady, y, u)
        # An unknown input may have a part that no sensor sees, so only without one may the sensors narrow the band.
        scale = 1.0 if model.inputs.size else min(1.0, found.ratio)
        return with_model_error(estimate.changed(steady=steady), found.mismatch, scale)

    def _is_borne_out(self, estimate: Estimate, model: Model, y: Array, u: Array) -> bool:
        """Whether the model explains the readings to within their noise, under this filter's inputs or freer ones."""
        if model.sensor_count <= model.inputs.size:  # The inputs can then take up any error without a trace.
            return False
        if bears_out(estimate):
            return True
        freer = self.with_larger_inputs(model, FREER_INPUTS) if model.inputs.size else None
        try:
            return freer is not None and bears_out(freer.open(model, Start()).process(y, u))
        except UnworkableError:
            return False

    def _run(self, model: Model, y: Array, u: Array, start: Start, keep_covariance: bool) -> Estimate:
        stream = self.open(model, start)
        stream.keep_covariance = keep_covariance
        steady = None
        if not self.needs_record() and start.covariance is None:
            if self.start == "steady":  # An estimator's own keys may have overridden the start.
                began_steady = not isinstance(stream, KalmanStream) or stream.schedule.converged
                steady = self._fixed_form(stream) if began_steady or isinstance(stream, ConstantsStream) else None
            elif isinstance(stream, ConstantsStream) and self.start != "rest":
                with suppress(UnworkableError):
                    steady = self._fixed_form(stream)

        if self.output != "smoothed" or not isinstance(stream, KalmanStream):
            estimate = stream.whole(y, u)
        elif steady and not keep_covariance and (smoother := _fixed_gain_smoother(stream, y, u)):
            estimate = smoother.estimate()
        else:
            estimate = smooth(stream, y, u)
        if self.drift_cutoff and self.drift_removal:
            return remove_drift(estimate, self.drift_cutoff, model.dt)
        return estimate.changed(steady=steady)


def _fixed_gain_smoother(stream: Stream, y: Array, u: Array) -> FixedGainSmoother | None:
    """The quick smoother for a filter with constants, whose gain never converges; None if it does not suit."""
    if isinstance(stream, ConstantsStream) and FixedGainSmoother.suits(y):
        with suppress(np.linalg.LinAlgError):
            return FixedGainSmoother(stream, stream.steady_covariance, y, u)
    return None


def _is_stationary(model: Model) -> bool:
    """Whether the state of a discrete model has a bounded covariance without any sensor."""
    return not model.inputs.size and spectral_radius(model.states.state) < 1 - MARGIN


def _padded(name: str, values: ArrayLike, axes: int, size: int) -> Array:
    array = np.array(values, float, ndmin=axes)
    if array.shape != (len(array),) * axes or len(array) > size or not np.isfinite(array).all():
        raise InputError(f"{name} must be finite and of shape {(size,) * axes}, not {array.shape}")
    return array if len(array) == size else np.pad(array, (0, size - len(array)))
