"""Gaussian-process latent force models: each unknown input is a stationary process in state-space form."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.linalg import block_diag

from vsense.errors import InputError, UnworkableError, nearest
from vsense.estimators.base import PerInput, input_names
from vsense.estimators.recursive import Beginning, Filter, Start, Tuning
from vsense.filtering.drift import require_cutoff
from vsense.filtering.offsets import Constants
from vsense.filtering.results import Estimate, Fitted, SteadyState
from vsense.filtering.stream import Stream
from vsense.settings import AsMapping, AsNumber, Count, Name, Positive, Unit, UnitOf, by_form
from vsense.statespace import process
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import Hold, discretise, step, step_covariance
from vsense.statespace.model import Model
from vsense.tuning import latent
from vsense.tuning.load_process import LoadProcess
from vsense.tuning.priors import Prior
from vsense.tuning.settings import DEFAULT_PRIORS, DefaultPriors
from vsense.unnamed_loads.estimate import UnnamedLoadSmoother
from vsense.unnamed_loads.settings import UnnamedLoads

SHORTHANDS = {
    "input_std": "std",
    "time_scale": "time_scale",
    "harmonic_std": "harmonic_std",
    "harmonic_time_scale": "harmonic_time_scale",
}
"""The estimator's keys that fix a value for all inputs or for some, with the keys of `Prior` that they stand for."""
OnOffOrSettings = Annotated[AsNumber[bool] | AsMapping[UnnamedLoads], by_form("true, false or a mapping")]
HARMONIC_KEYS = ("harmonic_std", "harmonic_time_scale")


class LatentForce(Filter):
    """Each unknown input is a Gaussian process: a mean, a Matern or band-pass part, and any harmonics.

    What is left out is tuned on the sensors, by Whittle's likelihood under priors that keep the loads plausible.
    By default random loads may also act all over the structure, so a study need not name any input.

    Example:
        >>> estimator = LatentForce(priors={"waves": {"process": "band_pass", "frequency": {"about": 0.15}}})
        >>> estimator.needs_record()
        'tuning input_std'
    """

    tunes_noise: ClassVar[bool] = True

    output: Literal["predicted", "filtered", "smoothed"] = "smoothed"
    """Which samples each estimate uses: the earlier ones, those up to its own, or the whole record."""
    start: Beginning = "stationary"
    """As for the other filters. The default suits a record that begins in the midst of motion."""
    priors: dict[Name, Prior] = Field(default_factory=dict)
    """What is known of each input, by name (by number, from 0, on plain arrays). It overrides the keys below."""
    smoothness: process.Smoothness | None = None
    """The smoothness of the Matern processes. By default it is 5/2 with a rough part for an input whose size is
    tuned, and 3/2 for any other or under `exact_model`."""
    input_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The process's standard deviation. A mapping may leave inputs out, here and below, and those are tuned."""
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
    hold: Hold | None = None
    """Known inputs between samples: constant (`zero`) or linear (`first`). By default an estimator that tunes itself
    takes `first`, or the simulation's under `exact_model`, and any other takes `zero`."""
    stepped_inputs: bool | None = None
    """The unknown inputs are constant over each step, and not smooth. By default only when the estimator tunes itself
    under `exact_model`, on a simulated record whose `hold` is `zero`."""
    tune_noise: bool | None = None
    """Let tuning raise a sensor's noise above its stated level; by default unless `exact_model`."""
    tune_modes: bool | None = None
    """Let tuning move the model's lowest natural frequencies, by a factor of 2 at most, and choose their damping. By
    default it does, but for `exact_model`, known inputs, disturbances or a `model_uncertainty`."""
    tune_below: Annotated[Positive | None, Unit("Hz")] = None
    """Tune on the frequencies below this only, such as those where the model can be trusted."""
    default_priors: DefaultPriors = DEFAULT_PRIORS
    """What tuning assumes where `priors` state nothing. Few studies need to change it."""
    unnamed_loads: OnOffOrSettings | None = None
    """Allow for loads all over the structure, and for the model's errors, in the estimate and its band. By default it
    does, unless the study says what its loads are like (`priors`, `input_std`, `time_scale`, `fundamental`), or states
    `exact_model`, `start: rest`, a `model_uncertainty` or another `output`."""

    @model_validator(mode="after")
    def _harmonics_have_a_frequency(self) -> Self:
        if self.fundamental is None and not any(prior.fundamental for prior in self.priors.values()):
            for key in HARMONIC_KEYS:
                if getattr(self, key) is not None:
                    raise InputError(f"{key} needs a fundamental", key)
        return self

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        for key in SHORTHANDS:
            if isinstance(getattr(self, key), list):  # A study's inputs have no order.
                raise InputError("give one number, or a mapping from input names to numbers", key)
        if not (inputs or self.allows_unnamed_loads()):
            raise InputError("a latent force model needs an unknown input, or its unnamed_loads; or use kind: kalman")
        if self.unnamed_loads and self.output != "smoothed":
            raise InputError("unnamed loads need the whole record, and so output: smoothed", "unnamed_loads")
        self.priors_of(inputs)

    def allows_unnamed_loads(self) -> bool:
        if self.unnamed_loads is not None:
            return bool(self.unnamed_loads)
        stated = self.priors, self.input_std, self.time_scale, self.fundamental
        return self.output == "smoothed" and self.start != "rest" and not (any(stated) or self.exact_model)

    def needs_record(self) -> str | None:
        return super().needs_record() or ("unnamed_loads" if self.unnamed_loads else None)

    def try_out(self, model: Model, measurements: Array, known_inputs: Array) -> None:
        if not self._spreads_loads(model):
            super().try_out(model, measurements, known_inputs)

    def _spreads_loads(self, model: Model) -> bool:
        """Whether unnamed loads are allowed for. A free body, or a model from plain arrays, has no modes for them."""
        if model.modal_loads is None and self.unnamed_loads:
            raise UnworkableError("free body: unnamed_loads need the modes of a structure that is held in place")
        by_default = not model.alternatives or not model.inputs.size
        return self.allows_unnamed_loads() and model.modal_loads is not None and bool(self.unnamed_loads or by_default)

    def _passes(self, model: Model, y: Array, u: Array, start: Start, keep_covariance: bool) -> Estimate:
        needs_recursion = keep_covariance or start.state is not None or start.covariance is not None
        if needs_recursion and self.unnamed_loads:
            raise InputError("an initial state and keep_covariance need unnamed_loads: false", "unnamed_loads")
        if needs_recursion or not self._spreads_loads(model):
            return super()._passes(model, y, u, start, keep_covariance)
        # Tuning with the named loads alone finds the natural frequencies. The smoother then tunes all sizes anew.
        tuning = self.tune(model, y, u) if model.inputs.size else Tuning(self, model)
        tuned = model.changed(states=tuning.model.states)
        settings = self.unnamed_loads if isinstance(self.unnamed_loads, UnnamedLoads) else UnnamedLoads()
        if self.mismatch is not None:
            settings = settings.model_copy(update={"shape_error": self.mismatch})
        repeating = self.model_copy(update={"tune_modes": False})

        @cache
        def named_only() -> Array:
            """With smooth loads, or with loads that are constant over each step if the readings make that likelier."""
            tunings = [tuning]
            try:
                if self.stepped_inputs is None:
                    held = repeating.model_copy(update={"stepped_inputs": True, "hold": self.hold or "zero"})
                    tunings.append(held.tune(tuned, y, u))
                estimates = [each.estimator._run(each.model, y, u, Start(), False) for each in tunings]
            except UnworkableError:
                return np.full((len(y), 1), np.nan)
            return max(estimates, key=lambda estimate: estimate.log_likelihood).mean

        cutoff = self.drift_cutoff if self.drift_removal else None
        require_cutoff(cutoff, len(y), model.dt)
        known = latent.known_response(tuned, self.hold or "first", u)
        estimate = UnnamedLoadSmoother(
            tuned, settings, y, known, named_only, self.tune_below or np.inf, cutoff
        ).estimate()
        is_guess = np.outer(model.errors.noise_unknown, model.errors.noise_unknown)
        noise = np.where(is_guess, tuning.model.measurement_covariance, model.measurement_covariance)
        fitted = Fitted(repeating, tuned.changed(measurement_covariance=noise))
        return estimate.changed(tuned=tuning.values, fitted=fitted)

    def with_fundamentals(self, frequencies: Mapping[str, float]) -> Self:
        """A copy in which each named input has harmonics of the given frequency, in Hz."""
        changed = {
            name: self.priors.get(name, Prior()).model_copy(update={"fundamental": frequency})
            for name, frequency in frequencies.items()
        }
        return self.model_copy(update={"priors": self.priors | changed})

    def priors_of(self, inputs: Sequence[str]) -> list[Prior]:
        """All that is stated of each of these inputs, under `priors` or by the estimator's own keys."""
        for key in "priors", *SHORTHANDS:
            value = getattr(self, key)
            if isinstance(value, list) and len(value) != len(inputs):
                raise InputError(f"{key} has {len(value)} values for {len(inputs)} unknown inputs", key)
            for name in value if isinstance(value, Mapping) else ():
                if name not in inputs:
                    raise InputError(f"'{name}' is not an unknown input; {nearest(name, inputs)}", key, name)
        return [self._prior(name, index) for index, name in enumerate(inputs)]

    def _prior(self, name: str, index: int) -> Prior:
        own = self.priors.get(name, Prior())
        shared: dict[str, Any] = {key: getattr(self, key) for key in ("smoothness", "fundamental", "harmonics")}
        for key, own_key in SHORTHANDS.items():
            value = getattr(self, key)
            if isinstance(value, Mapping):
                value = value.get(name)
            shared[own_key] = value[index] if isinstance(value, list) else value
        prior = own.model_copy(update={key: value for key, value in shared.items() if getattr(own, key) is None})
        return prior if prior.harmonics else prior.model_copy(update={"fundamental": None})

    def open_keys(self) -> list[str]:
        """The keys that are open for the inputs that the settings name, or for any input if they name none."""
        mappings = [getattr(self, key) for key in ("priors", *SHORTHANDS)]
        named = sorted({name for mapping in mappings if isinstance(mapping, Mapping) for name in mapping})
        keys = [key for name in named or [""] for key in self._prior(name, 0).open_keys()]
        return [_own_key(key) for key in dict.fromkeys(keys)]

    def steady_state(self, model: Model) -> SteadyState:
        if not self.open_keys() and self._open_keys_of(model):  # `open_keys` cannot know of inputs that are not named.
            raise UnworkableError("no steady-state form: an input is left to tuning, which needs a record")
        return super().steady_state(model)

    def _open_keys_of(self, model: Model) -> set[str]:
        return {key for prior in self.priors_of(input_names(model)) for key in prior.open_keys()}

    def first_guess(self, model: Model, y: Array) -> Self:
        if not self._open_keys_of(model):
            return self
        following = self._following(model)
        return following._fixed_at(model, latent.first_guess(following._problem(model), y))

    def tune(self, model: Model, y: Array, u: Array) -> Tuning:
        open_keys = self._open_keys_of(model)
        if not (open_keys or self.tune_noise or self.tune_modes or model.errors.noise_unknown.any()):
            return Tuning(self, model)
        following = self._following(model)

        def log_likelihood(tuned: Model, loads: list[LoadProcess]) -> float:
            return following._fixed_at(tuned, loads).log_likelihood(tuned, y, u)

        loads, tuned = latent.tune(following._problem(model), y, u, log_likelihood)
        estimator = following._fixed_at(tuned, loads).model_copy(update={"tune_noise": False, "tune_modes": False})
        values = latent.tuned_values(loads, open_keys - {"rough_std"})
        return Tuning(estimator, tuned, {_own_key(key): value for key, value in values.items()})

    def _following(self, model: Model) -> Self:
        """A copy in which the choices that the study leaves open are made: the hold and the processes' form."""
        hold = self.hold or self.tuning_hold(model)
        stepped = self.stepped_inputs
        if stepped is None:
            stepped = self.hold is None and hold == "zero"
        names = input_names(model)
        priors = dict(zip(names, self.priors_of(names), strict=True))
        if self._allows_model_error(model):
            priors = {name: latent.with_rough_part(prior) for name, prior in priors.items()}
        return self.model_copy(update={"hold": hold, "stepped_inputs": stepped, "priors": priors})

    def _problem(self, model: Model) -> latent.Problem:
        return latent.Problem(
            model,
            self.priors_of(input_names(model)),
            exact_model=not self._allows_model_error(model),
            hold=self.hold or "zero",
            stepped_inputs=bool(self.stepped_inputs),
            tune_noise=self.tune_noise,
            tune_modes=self.tune_modes,
            tune_below=self.tune_below,
            mismatch=self.mismatch,
            default_priors=self.default_priors,
        )

    def _fixed_at(self, model: Model, loads: Sequence[LoadProcess]) -> Self:
        names = input_names(model)
        priors = [prior.fixed_at(load) for prior, load in zip(self.priors_of(names), loads, strict=True)]
        return self.model_copy(update={"priors": dict(zip(names, priors, strict=True))})

    def open(self, model: Model, start: Start) -> Stream:
        if not model.inputs.size:
            raise InputError("a latent force model needs an unknown input; use kind: kalman")
        names = input_names(model)
        priors = self.priors_of(names)
        for name, prior in zip(names, priors, strict=True):
            if prior.open_keys():
                raise InputError(f"tuning the {prior.open_keys()[0]} of '{name}' needs a whole record")
        loads = [prior.load(model.dt) for prior in priors]
        joint, known_ramp = self._joint_model(model.with_inputs_as_targets(), loads)
        offset = [i for i, load in enumerate(loads) if load.mean or load.mean_std]
        means = None
        if offset:
            mean, std = np.array([(loads[i].mean, loads[i].mean_std) for i in offset]).T
            means = Constants(joint.inputs.columns(offset), mean, std)
        return self.kalman(replace(joint, inputs=joint.inputs.columns([])), known_ramp, start, means=means)

    def _joint_model(self, model: Model, loads: Sequence[LoadProcess]) -> tuple[Model, Array]:
        """The discrete model of the structure and the processes, whose inputs are the means; and its `known_ramp`."""
        prior = process.independent([load.state_space() for load in loads])
        structure = np.zeros_like(model.states.state)
        hold = self.hold or "zero"

        def joined(plant: Model, dynamics: Array) -> Model:
            longer = plant.with_input_states(dynamics, plant.inputs @ prior.output)
            return replace(longer, inputs=plant.inputs.padded(len(dynamics)))

        if model.continuous and not self.stepped_inputs:
            smooth = joined(model, prior.dynamics)
            noise = step_covariance(smooth.states.state, block_diag(structure, prior.intensity), model.dt)
            joint, _, known_ramp = discretise(smooth, hold)
        else:
            discrete, _, known_ramp = discretise(model, hold)
            joint = joined(discrete, step(prior.dynamics, prior.output.T[:, :0], model.dt).transition)
            noise = block_diag(structure, step_covariance(prior.dynamics, prior.intensity, model.dt))
        return replace(joint, process_covariance=joint.process_covariance + noise), known_ramp


def _own_key(key: str) -> str:
    """The estimator's name for a key of `Prior`."""
    return "input_std" if key == "std" else key
