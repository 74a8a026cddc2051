"""The priors that keep a latent force model's loads plausible where a study states none.

They come from the sensors and the model alone. An input is expected to strain the structure about as much as the
cheapest single input that would explain the sensors' slow motion. That prior is vague for an input that the sensors
can measure. It is firm for one whose static effect they hardly see, such as waves below a tower's gauges: there the
likelihood would grant any size that helps to explain the model's own errors.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsense.signals.periodogram import Periodogram
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Model
from vsense.statespace.response import continuous_poles
from vsense.tuning.log_normal import LogNormal
from vsense.tuning.priors import Prior, stated_or
from vsense.tuning.settings import DefaultPriors

LARGEST_LOAD = 1e4
"""No size is tuned to more than this times the plausible one."""
HARDLY_SEEN = 0.05
"""An input is hardly seen if, at equal strain energy, it moves the sensors by less than this share of another."""


def load_hyperpriors(
    model: Model,
    priors: Sequence[Prior],
    data: Periodogram,
    frequencies: Array,
    responses: Array,
    duration: float,
    exact_model: bool,
    settings: DefaultPriors,
) -> list[LogNormal]:
    """The prior on each input's `spectral_keys`, in order: what the study states, and defaults for the rest.

    Args:
        data: The record's periodogram, of b bands and m sensors.
        frequencies: Those at which each band's spectrum is evaluated, (b, nodes), Hz.
        responses: The sensors' response to each input there, times the root of the node's weight: (b, m, p, nodes).
        duration: The record's length, s.
        exact_model: The likelihood can be trusted to move even a firm prior.
        settings: The numbers behind the defaults.
    """
    power = data.power.diagonal(0, 1, 2).real
    middles = data.frequencies[:, 1]
    by_band = data.weight * _straining(model, middles)
    shares = by_band * (power / nonzero(data.weight @ power)).sum(axis=1)
    # The sensors' typical frequency: the geometric mean, weighted by power.
    peak = float(np.exp(np.average(np.log(middles), weights=shares if shares.any() else by_band)))
    shapes = {
        "time_scale": LogNormal(0.25 / peak, settings.vague_factor, model.dt / 20, duration),
        "frequency": LogNormal(peak / 2, 3.0, 1 / duration, 0.5 / model.dt),
        "bandwidth": LogNormal(0.7, 2.0, 0.05, 5.0),
    }
    unit_densities = []
    for prior in priors:
        medians = {key: stated_or(getattr(prior, key), default).median for key, default in shapes.items()}
        unit = replace(prior.load(), std=1.0, rough_std=None, fundamental=None, **medians)  # type: ignore[arg-type]
        unit_densities.append(unit.density(frequencies)[0])
    gains = np.abs(responses) ** 2
    sizes = _plausible(
        _explaining(model, data, by_band, np.einsum("bmpn,pbn->bmp", gains, unit_densities)), model.compliance
    )
    unseen = hardly_seen(model, gains[np.argmin(middles), :, :, 1] * data.seen.max(axis=0)[:, None])

    hyperpriors = []
    for prior, size, hidden in zip(priors, sizes, unseen, strict=True):
        vague = LogNormal(size, settings.vague_factor, high=LARGEST_LOAD * size)
        harmonic_time_scale = settings.harmonic_periods / (prior.fundamental or 1.0)
        defaults = shapes | {
            "std": vague,
            "rough_std": vague._replace(median=settings.rough_share * size),
            "harmonic_std": vague._replace(median=settings.harmonic_share * size),
            "harmonic_time_scale": LogNormal(harmonic_time_scale, settings.vague_factor),
        }
        if hidden and prior.process == "matern":
            firm = settings.firm_factor
            defaults["std"] = _firm(settings.unseen_share * size, firm, cut_off=not exact_model)
            defaults["time_scale"] = _firm(settings.unseen_periods / peak, firm, cut_off=not exact_model)
            defaults["rough_std"] = LogNormal(0.0)
        hyperpriors += [stated_or(getattr(prior, key), defaults[key]) for key in prior.load().spectral_keys]
    return hyperpriors


def _firm(median: float, factor: float, cut_off: bool) -> LogNormal:
    """A prior that the data can hardly move. It is cut off where the likelihood misleads, as a wrong model's does."""
    return LogNormal(median, factor, median / factor, median * factor) if cut_off else LogNormal(median, factor)


def _straining(model: Model, frequencies: Array) -> Array:
    """Weights by which motion well above the first natural frequency counts less, as it strains the structure less."""
    poles = np.abs(continuous_poles(model))
    first = poles[poles > 0].min(initial=np.inf) / (2 * np.pi)
    return 1 / (1 + (frequencies / (2 * first)) ** 4)


def _explaining(model: Model, data: Periodogram, by_band: Array, unit_spectra: Array) -> Array:
    """The size at which each input alone would give the sensors their variance; infinite if they do not feel it.

    `unit_spectra` (b, m, p) are the sensors' spectra under each input at unit size, and `by_band` weights the bands.
    """
    weights = by_band[:, None] * data.seen / model.sensor_noise**2
    observed = max((weights * data.power.diagonal(0, 1, 2).real).sum(), by_band.sum() * model.dt)
    with np.errstate(divide="ignore"):
        return np.sqrt(observed / np.einsum("bm,bmp->p", weights, unit_spectra))


def _plausible(sizes: Array, compliance: Array | None) -> Array:
    """The sizes, cut down so that none stores more strain energy than the one that stores least."""
    if compliance is not None and compliance.any():
        strains = compliance > 0
        root = np.sqrt(compliance[strains])
        sizes = sizes.copy()
        sizes[strains] = np.min(sizes[strains] * root) / root
    return np.where(np.isfinite(sizes), sizes, 1.0)  # An input that no sensor feels may have any size.


def hardly_seen(model: Model, slow_gains: Array) -> Array:
    """Which inputs are hardly seen, by the squared responses (m, p) at the lowest frequency."""
    if model.compliance is None:
        return np.zeros(model.inputs.size, bool)
    visibility = (slow_gains / model.sensor_noise[:, None] ** 2).sum(axis=0) / nonzero(model.compliance)
    return visibility < HARDLY_SEEN**2 * visibility.max(initial=0)
