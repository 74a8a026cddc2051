"""The most probable size of each part of a `Spectrum` in each band, from the sensors alone.

All loads share a level that may change from band to band. Each load's share of it, and each sensor's mismatch, change
slowly, between a few knots about the first natural frequency. The sensors' means are one more band, at 0 Hz.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from vsense.errors import UnworkableError
from vsense.signals.periodogram import NODE_WEIGHTS, RELATIVE_WIDTH, Periodogram, periodogram
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.response import continuous_poles
from vsense.tuning.variance_components import Fit, VarianceComponents
from vsense.unnamed_loads.spectrum import SensorParts, Spectrum, gram

KNOTS = 2.5 ** np.arange(-2.0, 3.0)
"""As multiples of the first natural frequency."""
KNOTS_ALIKE = 1.5
"""A share's logarithm at two knots correlates by 1/e if they are so many knots apart."""
COMMON_SHARE = 0.2
"""Of the variance of that logarithm, the share that all knots have in common."""
NEAR_FIRST_MODE = (1 / 3, 2.0)
"""As multiples of the first natural frequency."""
VAGUE = 3.0
"""The standard deviation of the logarithm of a variance of which only the order of magnitude is known."""
HOPELESS = 20.0
"""Named inputs that miss their limits by this factor are not tried with steps too."""
TONE_NEIGHBOURS = 9
"""A tone stands out from the median of this many bands."""
FURTHER_NOISE = 1 / 3
"""The first guess of a noise beyond the stated one, as a share of that."""
LARGEST_BIAS = 0.5
"""Of those that the study does not declare, as a share of the sensor's standard deviation."""
LEAST_MISMATCH = 1e-6
"""Of each sensor's own spectrum. The periodogram is no better, and the spectral matrix stays invertible."""


class Sizes(NamedTuple):
    """The tuned variances at some frequencies."""

    loads: Array
    """The most probable ones, (frequencies, loads)."""
    expected_loads: Array
    """Their posterior means, which are the larger the less the sensors say about them."""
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
        return Sizes(
            loads=interpolated(self.sizes.loads, longer),
            expected_loads=interpolated(self.sizes.expected_loads, longer),
            errors=errors,
            power=interpolated(self.sizes.power, longer),
        )


class _Group(NamedTuple):
    """Some parameters, with the parts that they scale and their prior."""

    parts: slice
    basis: Array
    """What each adds to the logarithm of those parts in each band: (bands, parameters)."""
    mean: float | Array
    precision: Array


def tune(spectrum: Spectrum, y: Array, highest: float = np.inf) -> Tuned:
    """Tune on the readings (samples, m), with NaN in gaps, up to the frequency `highest` in Hz."""
    if not len(spectrum.guesses):
        raise UnworkableError("no load moves the structure: name an input, or allow for an unnamed load")
    if highest * spectrum.duration < 1:
        raise UnworkableError(
            f"too short: tune_below is less than the record's lowest frequency, {1 / spectrum.duration:g} Hz"
        )
    moving = periodogram(y, spectrum.model.dt, continuous_poles(spectrum.model), highest, tonal=True)
    bands = Bands(spectrum, moving, y)
    problem = bands.problem()
    fit = bands.fit(problem)
    loads, errors = bands.split(fit.sizes)
    # A size is log-normal about the peak, so its mean is the larger the less is known of it. Even the best known load
    # is uncertain where the sensors are blind. The tail is cut, or such a band could hold any load.
    log_variance = bands.split(problem.log_variances(fit))[0].min(axis=1, keepdims=True)
    log_variance[0] = 0  # The means are one value each, whose uncertainty is in their shares of the band.
    excess = np.exp(np.minimum(log_variance / 2, np.log(spectrum.settings.unseen_factor)))
    sizes = Sizes(loads, excess * loads, errors, bands.power)
    return Tuned(spectrum, bands.frequencies, sizes, _share_of_named(bands, fit))


class Bands:
    """A periodogram and the parts of a spectrum in its bands, with each sensor in units of its size in each band.

    The means of the readings `y` are added to the periodogram of their `moving` part, as its first band.
    """

    def __init__(self, spectrum: Spectrum, moving: Periodogram, y: Array) -> None:
        data = _with_means(moving, y, spectrum)
        self.spectrum = spectrum
        self.data = data
        self.nodes = data.frequencies.ravel()
        self.frequencies = data.frequencies[:, 1]
        self.power = _own_power(data)
        self.weight = np.minimum(data.weight, spectrum.settings.evidence)
        self.scale = data.seen / np.sqrt(self.power + LEAST_MISMATCH * spectrum.std**2 * spectrum.model.dt)
        self.pairs = self.scale[:, :, None] * self.scale[:, None, :]
        self.loads = self.means(spectrum.loads(self.nodes))
        self.level = _first_level(spectrum, self.frequencies, self.loads)

    def means(self, responses: list[Array]) -> Array:
        """The sensors' spectral matrix in each band under each load, from its response at the `nodes`."""
        bands, m = self.scale.shape
        at_nodes = np.array([gram(each[:, :m]) for each in responses]).reshape(len(responses), bands, -1, m, m)
        return np.asarray(np.einsum("n,cbnij->bcij", NODE_WEIGHTS, at_nodes) * self.pairs[:, None])

    def problem(self, loads: Array | None = None) -> VarianceComponents:
        """The sizes to find: of the sensors' errors, and of these `means` or else of all loads."""
        spectrum = self.spectrum
        settings = spectrum.settings
        bands, m = self.scale.shape
        if loads is None:
            loads = self.loads * spectrum.coherence[:m, :m]
        own = np.hstack([part * self.scale**2 for part in spectrum.sensor_parts(self.frequencies, self.power)])
        alone = np.eye(m)[:, :, None] * np.eye(m)
        errors = own[:, :, None, None] * np.tile(alone, (len(SensorParts._fields), 1, 1))
        largest_errors = [settings.largest_sensor_error, np.inf, LARGEST_BIAS, 2 * settings.drift]
        fixed = spectrum.stated_noise(self.frequencies) * self.pairs
        fixed = fixed + self.means([spectrum.disturbances(self.nodes)])[:, 0]

        groups = _groups(spectrum, self.frequencies, self.level)
        mean = np.concatenate([np.broadcast_to(group.mean, len(group.precision)) for group in groups])
        design = np.zeros((bands, loads.shape[1] + errors.shape[1], len(mean)))
        first = 0
        for group in groups:
            design[:, group.parts, first : first + len(group.precision)] = group.basis[:, None]
            first += len(group.precision)
        return VarianceComponents(
            power=self.data.power * self.pairs,
            weight=self.weight,
            fixed=fixed + np.where(self.data.seen, LEAST_MISMATCH, 1.0)[:, :, None] * np.eye(m),
            shapes=np.concatenate([loads, errors], axis=1),
            design=design,
            cap=np.append(np.full(loads.shape[1], np.inf), np.repeat(largest_errors, m) ** 2),
            mean=mean,
            precision=block_diag(*(group.precision for group in groups)),
            steps=np.pad(_level_steps(spectrum, self.frequencies), ((0, 0), (0, len(mean) - bands))),
        )

    def fit(self, problem: VarianceComponents) -> Fit:
        """The most probable sizes, sought from the first `level` and the priors' means."""
        return problem.most_probable(np.append(self.level, problem.mean[len(self.level) :]))

    def split(self, by_part: Array) -> tuple[Array, SensorParts]:
        """Values (bands, parts) as those of the loads, and those of the sensors' errors."""
        by_load, by_error = np.hsplit(by_part, [len(self.spectrum.guesses)])
        return by_load, SensorParts(*np.hsplit(by_error, len(SensorParts._fields)))


def _share_of_named(bands: Bands, with_all: Fit) -> float:
    """Fit the named inputs alone: as smooth loads, and if need be as loads that are constant over each step."""
    spectrum = bands.spectrum
    settings = spectrum.settings
    if not spectrum.model.inputs.size:
        return 0.0
    unnamed = len(spectrum.guesses) - spectrum.model.inputs.size
    variances = (bands.data.weight[:, None] * bands.power)[1:]
    excess = np.inf
    for stepped in False, True:
        named = bands.means(spectrum.named_loads(bands.nodes, stepped))
        fit = bands.fit(bands.problem(np.pad(named, ((0, 0), (0, unnamed), (0, 0), (0, 0)))))
        gain = (fit.cost - with_all.cost) / (bands.weight @ bands.data.seen).sum()
        _, errors = bands.split(fit.sizes)
        unexplained = (variances * errors.mismatch[1:]).sum(axis=0) / nonzero(variances.sum(axis=0))
        excess = min(excess, gain / settings.least_gain + np.sqrt(unexplained.mean()) / settings.least_misfit)
        if not 1 < excess < HOPELESS:
            break
    return float(np.clip(2 - excess, 0, 1))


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


def _first_level(spectrum: Spectrum, frequencies: Array, loads: Array) -> Array:
    """The logarithm of the level at which the loads alone give the sensors their power.

    Where the sensors are nearly blind that is absurdly high, so it is held near the level about the first mode. A tone
    keeps its height above its neighbours.
    """
    from scipy.ndimage import median_filter

    level = np.log(loads.shape[2] / nonzero(np.einsum("bcii,c->b", loads.real, spectrum.guesses)))
    first = spectrum.modes.omega[0] / (2 * np.pi)
    low, high = NEAR_FIRST_MODE
    highest = level[(frequencies > low * first) & (frequencies < high * first)].max(initial=np.median(level)) + VAGUE
    above_neighbours = np.maximum(level - median_filter(level, TONE_NEIGHBOURS, mode="nearest"), 0)
    return np.minimum(level, highest + above_neighbours)


def _groups(spectrum: Spectrum, frequencies: Array, level: Array) -> list[_Group]:
    """All parameters with their priors. The levels come first."""
    settings = spectrum.settings
    model = spectrum.model
    m = model.sensor_count
    loads = len(spectrum.guesses)
    logarithms = _logarithms(spectrum, frequencies)
    knots = np.log(KNOTS * spectrum.modes.omega[0] / (2 * np.pi))
    hats = np.column_stack([np.interp(logarithms, knots, unit) for unit in np.eye(len(knots))])
    constant = np.ones((len(frequencies), 1))
    nearness = np.exp(-np.abs(np.subtract.outer(np.arange(len(knots)), np.arange(len(knots)))) / KNOTS_ALIKE)

    def slowly_changing(parts: slice, guess: float, std: float) -> _Group:
        """Little of it is common to all knots, so where the sensors say nothing it returns to its guess."""
        covariance = std**2 * (COMMON_SHARE + (1 - COMMON_SHARE) * nearness)
        return _Group(parts, hats, np.log(guess), np.linalg.inv(covariance))

    def steady(parts: slice, guess: float, std: float) -> _Group:
        return _Group(parts, constant, np.log(guess), np.array([[std**-2]]))

    def part(kind: str, sensor: int | None = None) -> slice:
        first = loads + m * SensorParts._fields.index(kind)
        return slice(first, first + m) if sensor is None else slice(first + sensor, first + sensor + 1)

    further_noise = np.where(model.errors.noise_unknown, 1.0, FURTHER_NOISE) * model.sensor_noise / spectrum.std
    bands = len(frequencies)
    # Where the sensors are blind, as accelerometers are to slow gusts, each octave is expected to hold the same energy.
    pink = np.median(level + logarithms) - logarithms
    groups = [_Group(slice(loads), np.eye(bands), pink, 1e-4 * np.eye(bands) / bands)]
    for i, guess in enumerate(spectrum.guesses):
        groups.append(slowly_changing(slice(i, i + 1), guess, np.log(settings.load_factor)))
    groups.append(slowly_changing(part("mismatch"), settings.sensor_error**2, VAGUE))
    # A drift or a bias looks like a slow load, so their priors are firm. Otherwise they would swallow such loads.
    groups.append(steady(part("drift"), settings.drift**2, VAGUE / 2))
    for sensor in range(m):
        groups.append(slowly_changing(part("mismatch", sensor), 1.0, VAGUE / 2))
        groups.append(steady(part("noise", sensor), further_noise[sensor] ** 2, VAGUE + 1))
        groups.append(steady(part("bias", sensor), settings.bias**2, VAGUE / 2))
    return groups


def _level_steps(spectrum: Spectrum, frequencies: Array) -> Array:
    """The level is a random walk over frequency, to which that of the means is only loosely tied."""
    logarithms = _logarithms(spectrum, frequencies)
    order = np.argsort(logarithms, kind="stable")
    apart = np.diff(logarithms[order]) / RELATIVE_WIDTH
    usual = np.log(spectrum.settings.level_factor) * np.sqrt((1 + apart) / 2)
    usual[0] = 2 * VAGUE
    return np.asarray(np.diff(np.eye(len(order))[order], axis=0) / usual[:, None])


def _logarithms(spectrum: Spectrum, frequencies: Array) -> Array:
    """The means count as a tenth of a cycle in the record."""
    return np.asarray(np.log(np.maximum(frequencies, 0.1 / spectrum.duration)))
