"""The most probable size of each part of a `Spectrum` in each band, from the sensors alone.

All loads share a level that may change from band to band. Each load's share of it, and each sensor's mismatch, change
slowly, between a few knots about the first natural frequency. The sensors' means are one more band, at 0 Hz.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from vsense.signals.periodogram import NODE_WEIGHTS, RELATIVE_WIDTH, Periodogram, periodogram
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.response import continuous_poles
from vsense.tuning.variance_components import VarianceComponents
from vsense.unnamed_loads.spectrum import SensorParts, Spectrum, gram

KNOTS = 2.5 ** np.arange(-2.0, 3.0)
"""As multiples of the first natural frequency."""
VAGUE = 3.0
"""The standard deviation of the logarithm of a variance of which only the order of magnitude is known."""
HOPELESS = 20.0
"""Named inputs that miss by this many times `least_gain` are not tried with steps too."""
LEAST_MISMATCH = 1e-6
"""Of each sensor's own spectrum. The periodogram is no better, and the spectral matrix stays invertible."""


class Sizes(NamedTuple):
    """The tuned variances at some frequencies."""

    loads: Array
    """(frequencies, loads)"""
    errors: SensorParts
    """(frequencies, sensors) each."""
    power: Array
    """The sensors' own densities, (frequencies, sensors)."""


@dataclass(frozen=True)
class Tuned:
    """A spectrum with the sizes of its parts, in bands of which the first is at 0 Hz."""

    spectrum: Spectrum
    frequencies: Array
    sizes: Sizes
    share_of_named: float
    """1 if the named inputs alone explain the readings, 0 if they do not, and in between if that is unclear."""
    stepped: bool
    """They explain the readings better if they are constant over each step, as in some simulations."""

    def at(self, frequencies: Array, duration: float) -> Sizes:
        """The sizes at the lines of a Fourier transform over this duration, in s."""
        moving = frequencies > 0
        order = np.argsort(self.frequencies[1:]) + 1

        def interpolated(values: Array, static_factor: float = 1.0) -> Array:
            lines = np.tile(values[0] * static_factor, (len(frequencies), 1))
            for line, column in zip(lines.T, np.log(nonzero(values[order]).T), strict=True):
                line[moving] = np.exp(np.interp(np.log(frequencies[moving]), np.log(self.frequencies[order]), column))
            return lines

        longer = duration / self.spectrum.duration  # A constant's density grows with the duration.
        errors = SensorParts(*map(interpolated, self.sizes.errors))
        errors = errors._replace(bias=longer * errors.bias)
        return Sizes(interpolated(self.sizes.loads, longer), errors, interpolated(self.sizes.power, longer))


class _Verdict(NamedTuple):
    """On the named inputs alone."""

    gain: float
    """What unnamed loads add to the log-probability of each independent value."""
    excess: float
    """That gain over its limit, plus the misfit that the sensors are left with over its limit."""


class _Group(NamedTuple):
    """Some parameters, with the parts that they scale and their prior."""

    parts: slice
    basis: Array
    """What each adds to the logarithm of those parts in each band: (bands, parameters)."""
    mean: float | Array
    precision: Array


def tune(spectrum: Spectrum, y: Array, highest: float = np.inf) -> Tuned:
    """Tune on the readings (samples, m), with NaN in gaps, up to the frequency `highest` in Hz."""
    moving = periodogram(y, spectrum.model.dt, continuous_poles(spectrum.model), highest, tonal=True)
    data = _with_means(moving, y, spectrum)
    frequencies = data.frequencies[:, 1]
    bands, m = data.seen.shape
    power = _own_power(data)
    scale = data.seen / np.sqrt(power + LEAST_MISMATCH * spectrum.std**2 * spectrum.model.dt)
    pairs = scale[:, :, None] * scale[:, None, :]

    def band_means(factors: Array) -> Array:
        return np.einsum("n,bnij->bij", NODE_WEIGHTS, gram(factors[:, :m]).reshape(bands, -1, m, m)) * pairs

    nodes = data.frequencies.ravel()
    loads = np.stack([band_means(factors) for factors in spectrum.loads(nodes)], axis=1)
    own = np.hstack(spectrum.sensor_parts(frequencies, power)) * np.tile(scale**2, len(SensorParts._fields))
    errors = own[:, :, None, None] * np.tile(np.eye(m)[:, :, None] * np.eye(m), (len(SensorParts._fields), 1, 1))
    unseen_or_least = np.where(data.seen, LEAST_MISMATCH, 1.0)[:, :, None] * np.eye(m)
    fixed = spectrum.stated_noise(frequencies) * pairs + band_means(spectrum.disturbances(nodes)) + unseen_or_least

    level = _first_level(spectrum, frequencies, loads, power)
    groups = _groups(spectrum, frequencies, level)
    design = np.zeros((bands, loads.shape[1] + errors.shape[1], sum(len(group.precision) for group in groups)))
    first = 0
    for group in groups:
        design[:, group.parts, first : first + len(group.precision)] = group.basis[:, None]
        first += len(group.precision)
    mean = np.concatenate([np.broadcast_to(group.mean, len(group.precision)) for group in groups])
    settings = spectrum.settings
    caps = SensorParts(settings.largest_sensor_error, np.inf, 0.5, 2 * settings.drift)  # type: ignore[arg-type]
    problem = VarianceComponents(
        power=data.power * pairs,
        weight=np.minimum(data.weight, settings.evidence),
        fixed=fixed,
        shapes=np.concatenate([loads * spectrum.coherence[:m, :m], errors], axis=1),
        design=design,
        cap=np.append(np.full(loads.shape[1], np.inf), np.repeat(caps, m) ** 2),
        mean=mean,
        precision=block_diag(*(group.precision for group in groups)),
    )

    start = np.append(level, mean[bands:])
    fit = problem.most_probable(start)
    by_load, by_error = np.hsplit(fit.sizes, [loads.shape[1]])
    sizes = Sizes(by_load, SensorParts(*np.hsplit(by_error, len(SensorParts._fields))), power)

    verdicts = {}
    for stepped in (False, True) if spectrum.model.inputs.size else ():
        named = np.zeros_like(loads)
        for i, factors in enumerate(spectrum.named_loads(nodes, stepped)):
            named[:, i] = band_means(factors)
        named_only = replace(problem, shapes=np.concatenate([named, errors], axis=1)).most_probable(start)
        gain = (named_only.cost - fit.cost) / (problem.weight @ data.seen).sum()
        mismatch = named_only.sizes[1:, loads.shape[1] :][:, :m]
        variances = (data.weight[:, None] * power)[1:]
        misfit = np.sqrt(np.mean((variances * mismatch).sum(axis=0) / nonzero(variances.sum(axis=0))))
        verdicts[stepped] = _Verdict(gain, gain / settings.least_gain + misfit / settings.least_misfit)
        if gain > HOPELESS * settings.least_gain:
            break
    if not verdicts:
        return Tuned(spectrum, frequencies, sizes, 0.0, False)
    stepped = min(verdicts, key=verdicts.__getitem__)
    return Tuned(spectrum, frequencies, sizes, float(np.clip(2 - verdicts[stepped].excess, 0, 1)), stepped)


def _with_means(data: Periodogram, y: Array, spectrum: Spectrum) -> Periodogram:
    """The means are one real value for each sensor, which is half a complex one."""
    seen = ~np.isnan(y)
    means = np.nansum(y, axis=0) / np.maximum(seen.sum(axis=0), 1)
    power = np.outer(means, means) * spectrum.duration
    static = Periodogram(np.zeros((1, 3)), power[None], np.array([0.5]), np.atleast_2d(seen.any(axis=0)))
    return Periodogram(*map(np.concatenate, zip(static, data, strict=True)))


def _own_power(data: Periodogram) -> Array:
    """Each sensor's density in each band, (bands, m). In a part of the record that lacks it, that of another part."""
    power = data.power.diagonal(0, 1, 2).real.copy()
    frequencies = data.frequencies[:, 1]
    for column, seen in zip(power.T, data.seen.T, strict=True):
        if seen.any():
            order = np.argsort(frequencies[seen])
            column[~seen] = np.interp(frequencies[~seen], frequencies[seen][order], column[seen][order])
    return power


def _first_level(spectrum: Spectrum, frequencies: Array, loads: Array, power: Array) -> Array:
    """The logarithm of the level at which the loads alone give the sensors their power.

    Where the sensors are nearly blind that is absurdly high, so it is held near the level about the first mode.
    """
    level = np.log(loads.shape[2] / nonzero(np.einsum("bcii,c->b", loads.real, spectrum.guesses)))
    first = spectrum.modes.omega[0] / (2 * np.pi)
    near = np.abs(np.log(nonzero(frequencies) / first) + 0.2) < 0.9
    return np.minimum(level, level[near & (frequencies > 0)].max(initial=np.median(level)) + VAGUE)


def _groups(spectrum: Spectrum, frequencies: Array, level: Array) -> list[_Group]:
    """All parameters with their priors. The levels come first."""
    settings = spectrum.settings
    model = spectrum.model
    m = model.sensor_count
    loads = len(spectrum.guesses)
    logarithms = np.log(np.maximum(frequencies, 0.1 / spectrum.duration))
    knots = np.log(KNOTS * spectrum.modes.omega[0] / (2 * np.pi))
    hats = np.column_stack([np.interp(logarithms, knots, unit) for unit in np.eye(len(knots))])
    constant = np.ones((len(frequencies), 1))
    nearness = np.exp(-np.abs(np.subtract.outer(np.arange(len(knots)), np.arange(len(knots)))) / 1.5)

    def slowly_changing(parts: slice, guess: float, std: float) -> _Group:
        """Little of it is common to all knots, so where the sensors say nothing it returns to its guess."""
        return _Group(parts, hats, np.log(guess), np.linalg.inv(std**2 * (1 + 4 * nearness) / 5))

    def steady(parts: slice, guess: float, std: float) -> _Group:
        return _Group(parts, constant, np.log(guess), np.array([[std**-2]]))

    def part(kind: str, sensor: int | None = None) -> slice:
        first = loads + m * SensorParts._fields.index(kind)
        return slice(first, first + m) if sensor is None else slice(first + sensor, first + sensor + 1)

    further_noise = np.where(model.errors.noise_unknown, 1.0, 1 / 3) * model.sensor_noise / spectrum.std
    groups = [_levels(slice(loads), logarithms, level, np.log(settings.level_factor))]
    for i, guess in enumerate(spectrum.guesses):
        groups.append(slowly_changing(slice(i, i + 1), guess, np.log(settings.load_factor)))
    groups.append(slowly_changing(part("mismatch"), settings.sensor_error**2, VAGUE))
    groups.append(steady(part("drift"), settings.drift**2, VAGUE))
    for sensor in range(m):
        groups.append(slowly_changing(part("mismatch", sensor), 1.0, VAGUE / 2))
        groups.append(steady(part("noise", sensor), further_noise[sensor] ** 2, VAGUE + 1))
        groups.append(steady(part("bias", sensor), settings.bias**2, VAGUE))
    return groups


def _levels(parts: slice, logarithms: Array, first_level: Array, step: float) -> _Group:
    """The level is a random walk over frequency. That of the means is only loosely tied to it, and is often higher."""
    bands = len(logarithms)
    order = np.argsort(logarithms, kind="stable")
    variances = step**2 * (1 + np.diff(logarithms[order]) / RELATIVE_WIDTH) / 2
    variances[0] = VAGUE**2
    differences = np.diff(np.eye(bands)[order], axis=0)
    precision = differences.T @ (differences / variances[:, None]) + 1e-4 * np.eye(bands) / bands
    mean = np.full(bands, np.median(first_level))
    mean[0] += 2.0
    return _Group(parts, np.eye(bands), mean, precision)
