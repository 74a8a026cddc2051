"""The posterior of a latent force model on the sensors' spectra, and the search for its peak.

The fluctuations come first: the loads, the sensors' noise, the mismatch and the modes. Then come the means. The
likelihood grants each sensor an error of a share `mismatch` of its own spectrum, so that no small disagreement between
the sensors has to be explained by a large load.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from vsense.signals.periodogram import NODE_WEIGHTS, Periodogram, periodogram, tapered_means
from vsense.statespace.arrays import Array, deviations, factor, padded
from vsense.statespace.discrete import discretise
from vsense.statespace.model import Model
from vsense.statespace.response import continuous_poles, load_response
from vsense.tuning.default_priors import load_hyperpriors
from vsense.tuning.load_process import LoadProcess, with_values
from vsense.tuning.log_normal import LogNormal
from vsense.tuning.modes import ModalResponse, TunedModes
from vsense.tuning.noise_floor import with_known_noise
from vsense.tuning.priors import Prior, stated_or
from vsense.tuning.settings import DEFAULT_PRIORS, DefaultPriors
from vsense.tuning.whittle import Likelihood, Sources, most_probable

LEAKAGE = LogNormal(1e-3, 10.0, 1e-5, 0.5)
"""The periodogram's own errors, as a share of each sensor's spectrum. An exact model has no others."""
QUIETEST = 1e-2
"""A noise level that is not known is tuned to no less than this share of its first guess."""
GOOD_FIT = 0.7
"""A model fits well if no sensor needs further noise of more than this share of its own. It needs no rough start."""
HIGHEST_MODE = 0.4
"""No mode above this share of the sampling rate is tuned."""
ROUGH_START = 100.0
"""The second search begins with the rough parts at this many times their priors' medians."""
NEARLY_STATIC = 1e-4
"""A frequency of this many cycles per record stands for zero, at which a free body has no response."""
HANN_BANDWIDTH = 1.5
"""A mean under a Hann window is as noisy as a plain mean over a record this many times shorter."""
ALIAS_WEIGHTS = np.append(NODE_WEIGHTS, [1.0, 1.0])
"""The weights of a band's three nodes, and of the two frequencies that sampling folds onto it."""


class TunedLoads(NamedTuple):
    """The result of `LoadTuner.tune`."""

    loads: list[LoadProcess]
    model: Model
    """With the sensors' noise and biases as tuned, and its modes if they were."""


class Search(NamedTuple):
    """The end of a search for the most probable parameters."""

    values: Array
    """As `LoadTuner._split` takes them."""
    further_centres: tuple[float, ...] = ()
    """If the modes seem to lie beyond its reach: the multiples of their frequencies about which to search as well."""


class LoadTuner:
    """The spectra of one record, and what a model makes of loads at their frequencies.

    Args:
        model: The structure. If it is discrete, the unknown inputs are constant over each step.
        priors: What is stated of each unknown input.
        y: The readings (samples, m), less the response to any known inputs, with NaN in gaps.
        highest: The highest frequency to tune on, Hz.
        tune_modes: Also tune the natural frequencies and damping ratios below that frequency.
        exact_model: Make no allowance for the model's errors, nor for biases that are not declared.
        settings: What is assumed where `priors` state nothing.
        centres: The modes are sought about each of these multiples of the model's frequencies.
    """

    def __init__(
        self,
        model: Model,
        priors: Sequence[Prior],
        y: Array,
        highest: float = np.inf,
        tune_modes: bool = False,
        exact_model: bool = False,
        settings: DefaultPriors = DEFAULT_PRIORS,
        centres: Sequence[float] = (1.0,),
    ) -> None:
        self.model = model
        self.priors = priors
        self.exact_model = exact_model
        self.settings = settings
        self.centres = centres
        self._with_centres = partial(LoadTuner, model, priors, y, highest, tune_modes, exact_model, settings)
        self.loads = [prior.load(model.dt) for prior in priors]
        self.keys = [key for load in self.loads for key in load.spectral_keys]
        self.duration = len(y) * model.dt
        tones = [2j * np.pi * tone for load in self.loads for tone in load.tones]
        peaks = np.append(continuous_poles(model), tones)
        modes = TunedModes(model, min(highest, HIGHEST_MODE / model.dt)) if tune_modes else None
        self.modes = modes if modes and modes.index.size else None
        if self.modes:
            peaks = np.append(peaks, self.modes.possible_poles(centres))
        self.data = periodogram(y, model.dt, peaks, highest, tonal=bool(tones))
        self.seen = np.asarray(~np.isnan(y).all(axis=0))
        self.means = tapered_means(y)
        self.signal_std = np.sqrt(2 * self.data.weight @ self.data.power.diagonal(0, 1, 2).real / self.duration)
        self.frequencies, self.responses = _responses(model, self.data.frequencies)
        self.hyperpriors = load_hyperpriors(
            model, priors, self.data, self.frequencies, self.responses, self.duration, exact_model, settings
        )
        if not exact_model:
            self.data = self.data._replace(weight=np.minimum(self.data.weight, self.settings.evidence))

    def first_guess(self) -> list[LoadProcess]:
        """The loads at their priors' medians."""
        return with_values(self.loads, np.array([each.median for each in self.hyperpriors]))

    def tune(self, mismatch: float | None, raise_noise: bool) -> TunedLoads:
        """The most probable loads.

        Args:
            mismatch: The model's error as a share of each sensor's spectrum, or None to tune it.
            raise_noise: Let a sensor's noise exceed its stated level. One that is not stated is tuned in any case.
        """
        model = self.model
        guess = deviations(model.measurement_covariance)
        unknown = model.errors.noise_unknown
        least = np.where(unknown, QUIETEST, 1.0)
        model = replace(model, measurement_covariance=model.measurement_covariance * np.outer(least, least))
        # What is tuned is a further noise, which adds to the least that each sensor has.
        medians = np.where(unknown, guess, self.settings.further_noise * guess * raise_noise)
        noises = [LogNormal(median, self.settings.vague_factor) if median else LogNormal(0.0) for median in medians]
        usual = self.settings.sensor_error
        error = LogNormal(usual, 2.0, LEAKAGE.median, max(usual, self.settings.largest_sensor_error))
        if self.exact_model or mismatch is not None:
            error = LEAKAGE
        if mismatch:
            error = LogNormal(mismatch)

        likelihood = Likelihood(self.data, _fixed_spectrum(model, self.data.frequencies), self._sources)
        values, further_centres = self._search(likelihood, [*noises, error])
        if further_centres:  # Costs can be compared only on one periodogram, which must resolve all those peaks.
            return self._with_centres((*self.centres, *further_centres)).tune(mismatch, raise_noise)
        _, further_noise, _, modes = self._split(values)
        model = with_known_noise(model, model.measurement_covariance + np.diag(further_noise**2))
        if self.modes and modes.size:
            model = replace(model, states=self.modes.model_at(modes).states)
        return self._with_means(TunedLoads(with_values(self.loads, values), model))

    def _search(self, likelihood: Likelihood, errors: list[LogNormal]) -> Search:
        """Search without the modes, and then with them. `errors` are the noise and mismatch priors."""
        values, cost = most_probable(likelihood, [*self.hyperpriors, *errors])
        _, noise, (mismatch,), _ = self._split(values)
        fits_well = mismatch <= self.settings.sensor_error and (noise <= GOOD_FIT * self.model.sensor_noise).all()
        if not fits_well and "rough_std" in self.keys and self.model.sensor_count > len(self.loads):
            # What the model cannot explain may go to a sensor's noise or to a rough load, so search from that side too.
            rough = [
                each._replace(start=ROUGH_START * each.median) if key == "rough_std" else each
                for key, each in zip(self.keys, self.hyperpriors, strict=True)
            ]
            values, cost = min((values, cost), most_probable(likelihood, [*rough, *errors]), key=itemgetter(1))
        if not self.modes:
            return Search(values)

        without_modes = values
        cost_without_modes = cost
        cost_to_beat = cost - self.settings.modes_gain * (self.data.weight @ self.data.seen).sum()
        for centre in self.centres:
            of_modes = self.modes.hyperpriors(centre)
            priors = [*self.hyperpriors, *errors, *of_modes]
            with_modes, cost = most_probable(likelihood, priors)
            if cost > cost_without_modes and centre == 1:
                # The model's own modes fit better than that, so the broad peaks went astray. Go on from those instead.
                starts = [*without_modes, *(each.median for each in of_modes)]
                restarted = [each._replace(start=start) for each, start in zip(priors, starts, strict=True)]
                with_modes, cost = most_probable(likelihood, restarted)
            _, noise, _, modes = self._split(with_modes)
            abandons_a_sensor = (noise > self.settings.abandoned * self.signal_std).any()
            if cost >= cost_to_beat or abandons_a_sensor:
                continue
            if len(self.centres) == 1 and self.modes.further_centres(modes):
                return Search(values, self.modes.further_centres(modes))
            if self.modes.are_credible(modes, centre):
                values = with_modes
                cost_to_beat = cost
        return Search(values)

    def _split(self, values: Array) -> list[Array]:
        """The parameters of the loads, the sensors' further noise, the mismatch, and the parameters of the modes."""
        return np.split(values, np.cumsum([len(self.hyperpriors), self.model.sensor_count, 1]))

    def _sources(self, values: Array) -> Sources:
        """The sources are each input at each of a band's nodes, and then each sensor's own error."""
        bands, m, p, nodes = self.responses.shape
        _, noise, (mismatch,), modes = self._split(values)
        spectra = [load.density(self.frequencies, self.duration) for load in with_values(self.loads, values)]
        of_loads = np.hstack([np.empty((bands, 0)), *(density for density, _ in spectra)])
        responses, gains = self._untuned_responses
        changes = None
        if self.modes and modes.size:
            modal = self.modes.response(modes, self.frequencies.ravel())
            responses, gains = _of_sources(_by_band(modal.sensors))
            changes = partial(_modal_changes, modal, of_loads.reshape(bands, p, nodes), mismatch)
        coloured = mismatch**2 * (gains @ of_loads[:, :, None])[:, :, 0]
        white = noise**2 * self.model.dt

        def slopes() -> Array:
            found = np.zeros((bands, p * nodes + m, len(values) - len(modes)))
            column = 0
            for i, (_, by_key) in enumerate(spectra):
                for slope in by_key:
                    found[:, i * nodes : (i + 1) * nodes, column] = slope
                    column += 1
            errors = slice(p * nodes, None)
            found[:, errors] = mismatch**2 * gains @ found[:, : p * nodes]
            found[:, errors, column:-1] = np.diag(2 * white)
            found[:, errors, -1] = 2 * coloured
            return found

        return Sources(responses, np.hstack([of_loads, coloured + white]), slopes, changes)

    @cached_property
    def _untuned_responses(self) -> tuple[Array, Array]:
        return _of_sources(self.responses)

    def _with_means(self, tuned: TunedLoads) -> TunedLoads:
        """Choose each `mean_std`, and unless the model is exact the sensors' static errors, from the sensors' means.

        These are one real value per sensor: a band of half a count, in which a constant of size s has the density
        s^2 times the record's duration.
        """
        loads, model = tuned
        if self.exact_model and not any(prior.tunes_mean for prior in self.priors):
            return tuned
        m = model.sensor_count
        nodes = np.array([[1.0, 0.1, 1.0]]) / self.duration
        duration = self.duration / HANN_BANDWIDTH
        frequencies, responses = _responses(model, nodes)
        density = np.concatenate([load.density(frequencies)[0] for load in loads], axis=1)
        slow = responses.reshape(1, m, -1)
        fixed = (slow * density) @ slow.conj().swapaxes(1, 2) + _fixed_spectrum(model, nodes)
        fixed = fixed.real + np.diag(model.errors.bias_std**2) * duration

        static = load_response(model, model.inputs, np.array([NEARLY_STATIC / self.duration]))[0, :m].real
        excess = self.means - static @ [load.mean for load in loads]
        data = Periodogram(nodes, np.outer(excess, excess)[None] * duration, np.array([0.5]), self.seen[None])
        vague = self.settings.vague_factor
        bias = self.settings.bias
        hyperpriors = [
            stated_or(prior.mean_std, LogNormal(load.std, vague)) if prior.tunes_mean else LogNormal(load.mean_std)
            for prior, load in zip(self.priors, loads, strict=True)
        ]
        hyperpriors += [
            LogNormal(0.0) if self.exact_model else LogNormal(bias * noise, vague) for noise in model.sensor_noise
        ]

        def sources(sizes: Array) -> Sources:
            density = sizes**2 * duration
            return Sources(np.hstack([static, np.eye(m)])[None], density[None], lambda: np.diag(2 * density)[None])

        sizes, _ = most_probable(Likelihood(data, fixed, sources), hyperpriors)
        errors = model.errors._replace(bias_std=np.hypot(model.errors.bias_std, sizes[len(loads) :]))
        loads = [replace(load, mean_std=size) for load, size in zip(loads, sizes, strict=False)]
        return TunedLoads(loads, replace(model, sensor_errors=errors))


def _responses(model: Model, nodes: Array) -> tuple[Array, Array]:
    """Each band's three nodes and two nearest aliases (b, 5), and the sensors' response there (b, m, p, 5)."""
    frequencies = np.hstack([nodes, nodes[:, 1:2] + np.array([-1, 1]) / model.dt])
    return frequencies, _by_band(load_response(model, model.inputs, frequencies.ravel())[:, : model.sensor_count])


def _by_band(response: Array) -> Array:
    """A response (5 b, m, p) as (b, m, p, 5), with the roots of the nodes' weights in it."""
    return np.moveaxis(response.reshape(-1, len(ALIAS_WEIGHTS), *response.shape[1:]), 1, 3) * np.sqrt(ALIAS_WEIGHTS)


def _of_sources(responses: Array) -> tuple[Array, Array]:
    """From responses (b, m, p, 5): `Sources.responses` (b, m, 5 p + m), and the loads' squared gains (b, m, 5 p)."""
    bands, m = responses.shape[:2]
    to_loads = responses.reshape(bands, m, -1)
    to_errors = np.broadcast_to(np.eye(m), (bands, m, m))
    return np.concatenate([to_loads, to_errors], axis=2), to_loads.real**2 + to_loads.imag**2


def _modal_changes(modal: ModalResponse, density: Array, mismatch: float) -> Array:
    """`Sources.changes` for the modes' parameters, given the inputs' densities (b, p, 5)."""
    bands, p, nodes = density.shape
    m = modal.sensors.shape[1]
    weighted = (density * ALIAS_WEIGHTS).swapaxes(1, 2).reshape(-1, 1, p)
    modes_with_sensors = np.tile((modal.modes * weighted) @ modal.sensors.conj().swapaxes(1, 2), (1, 2, 1))
    left = modal.by_parameter.reshape(bands, nodes, m, -1).transpose(0, 3, 2, 1)
    half = left @ modes_with_sensors.reshape(bands, nodes, -1, m).swapaxes(1, 2)
    return (half + half.conj().swapaxes(2, 3)) * (1 + mismatch**2 * np.eye(m))


def _fixed_spectrum(model: Model, nodes: Array) -> Array:
    """The sensors' spectral matrix (b, m, m) from their noise and drift, the disturbances and the process noise."""
    m = model.sensor_count
    errors = model.errors
    lag = 2 * np.pi * nodes[:, :, None] * errors.drift_time_scale
    drift = NODE_WEIGHTS @ (2 * errors.drift_std**2 * errors.drift_time_scale / (1 + lag**2))
    spectrum = model.measurement_covariance * model.dt + drift[:, :, None] * np.eye(m)
    if not (model.disturbances.size or model.process_covariance.any()):
        return spectrum
    discrete = discretise(model).model
    process_noise = discrete.states.split(padded(factor(model.process_covariance), m + model.target_count))
    response = load_response(discrete, discrete.disturbances.hstack(process_noise), nodes.ravel())[:, :m]
    products = (response @ response.conj().swapaxes(1, 2)).reshape(*nodes.shape, m, m)
    return spectrum + model.dt * np.einsum("n,bnij->bij", NODE_WEIGHTS, products)
