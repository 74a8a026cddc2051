"""Learn a target from a temporary sensor: a linear filter over the other sensors, fitted by ridge regression."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from pydantic import Field, PrivateAttr, field_validator

from vsense.errors import InputError, UnworkableError
from vsense.estimators.base import Estimator
from vsense.filtering.results import Estimate
from vsense.quality.findings import Finding
from vsense.settings import Positive
from vsense.signals.gaps import bridge_gaps, interpolate_gaps
from vsense.statespace.arrays import Array, nonzero

TAPS = (1, 5, 11, 21, 41, 81, 161)
RIDGES = 10.0 ** np.arange(-9, 0)
MOST_WEIGHTS = 500
"""Longer filters are not tried, since their cost grows with the cube of this."""
FOLDS = 5
STRETCHES = 20
"""Each record is cut into this many stretches, which are dealt to the folds in turn."""
ROWS_AT_ONCE = 8192
PATTERN_TAPS = 11
"""How many samples of each channel make up a pattern of motion, which holds its spectrum and the channels' shape."""
RAREST_PATTERN = 1e-4
"""Every pattern counts as seen in training with at least this share of a channel's variance."""
ENVELOPE_SAMPLES = 201
QUIET_SHARE = 0.1
"""The share of the error's variance that is taken to stay when the motion stops, as noise does."""
MOST_GROWTH = 3.0
"""A sensor that is this many times as lively as in any training record draws a warning."""


class Learnt(NamedTuple):
    """A trained regression. The channels are the sensors and then the known inputs."""

    weights: Array
    """(targets, channels, taps), on the channels less their `centre`."""
    edge_weights: Array
    """(2, taps // 2, targets, channels, taps): those of the first and the last samples, counted from the end inwards.
    They lack some of their taps, and are fitted without them."""
    intercept: Array
    centre: Array
    size: Array
    """Each channel's standard deviation over all training records."""
    largest_std: Array
    """Each channel's standard deviation in the training record where it is largest."""
    error: Array
    """Each target's cross-validated root-mean-square error, where the envelope of the motion is 1."""
    whitening: Array
    """Turns the training's patterns of motion into uncorrelated parts whose squares add up to 1 on average."""


class Regression(Estimator):
    """Each target is a weighted sum of the sensors' nearby samples, learnt from the study's `training` records.

    It needs no model, and is the plain baseline for any estimator that was fitted to the target's own channel.
    Its band is the cross-validated error, which follows the size of the motion, and widens where its spectrum or
    the sensors' mutual shapes are unlike the training's. It cannot know of a change that no sensor shows.

    Example:
        >>> sensors = np.random.default_rng(0).standard_normal((500, 2))
        >>> target = sensors @ [2.0, -1.0]  # Measured for a while, by a temporary sensor.
        >>> trained = Regression(taps=1).fit([(sensors, target)])
        >>> trained.predict(np.ones((20, 2))).mean[0].round(2).tolist()
        [1.0]
    """

    needs_model = False

    taps: Annotated[int, Field(ge=1, le=1001)] | None = None
    """How many samples of each sensor count, centred on the estimated one; by default chosen by cross-validation."""
    ridge: Positive | None = None
    """The penalty on the weights, as a share of the sensors' variance; by default chosen by cross-validation."""

    _learnt: Learnt | None = PrivateAttr(None)
    _names: tuple[str, ...] = PrivateAttr(())

    @field_validator("taps")
    @classmethod
    def _is_odd(cls, taps: int | None) -> int | None:
        if taps and taps % 2 == 0:
            raise InputError("it must be odd, so that the filter is centred")
        return taps

    def needs_record(self) -> str | None:
        return "a regression"

    def fit(self, records: Iterable[tuple[ArrayLike, ArrayLike]]) -> Self:
        """A trained copy, from pairs of channels (samples, channels) and targets (samples, targets). NaN is a gap."""
        pairs = [(_as_columns(channels), _as_columns(targets)) for channels, targets in records]
        return self.with_learnt(self.learn(pairs)._asdict())

    def with_learnt(self, arrays: Mapping[str, Array], names: Iterable[str] = ()) -> Self:
        """A copy that holds the result of `learn`. `names` are the channels', for warnings."""
        trained = self.model_copy()
        trained._learnt = Learnt(**arrays)
        trained._names = tuple(names)
        return trained

    def learn(self, records: list[tuple[Array, Array]]) -> Learnt:
        """Choose the length and the penalty for each target, and fit its weights on all records."""
        channels = np.vstack([channels for channels, _ in records])
        if np.isnan(channels).all(axis=0).any():
            raise UnworkableError("untrained: a sensor has no samples in the training records")
        centre = np.nanmean(channels, axis=0)
        size = nonzero(np.nanstd(channels, axis=0))
        lengths = [self.taps] if self.taps else [n for n in TAPS if n == 1 or n * len(centre) <= MOST_WEIGHTS]
        scaled = [((channels - centre) / size, targets) for channels, targets in records]

        count = records[0][1].shape[1]
        weights = np.zeros((count, len(centre), max(lengths)))
        edge_weights = np.zeros((2, max(lengths) // 2, *weights.shape))
        intercept = np.full(count, np.nan)
        error = np.full(count, np.nan)
        for targets in _with_same_gaps(np.vstack([targets for _, targets in records])):
            folds = _fold_moments([(channels, wanted[:, targets]) for channels, wanted in scaled], max(lengths))
            fit = _best_fit(folds, len(centre), lengths, np.array([self.ridge]) if self.ridge else RIDGES)
            weights[targets] = fit.weights / size[:, None]
            edge_weights[:, :, targets] = fit.edge_weights / size[:, None]
            intercept[targets] = fit.intercept
            error[targets] = fit.error
        largest = np.fmax.reduce([_std(channels) for channels, _ in records])
        return Learnt(
            weights, edge_weights, intercept, centre, size, largest, error, _whitening([each for each, _ in scaled])
        )

    def predict(self, channels: ArrayLike) -> Estimate:
        """The targets from channels (samples, channels) at the training's step."""
        learnt = self._learnt
        values = _as_columns(channels)
        if learnt is None:
            raise InputError("a regression has to be trained first, by `fit` or the study's `training`")
        if values.shape[1] != len(learnt.centre):
            raise InputError(f"there are {values.shape[1]} channels, and it was trained on {len(learnt.centre)}")
        taps = learnt.weights.shape[2]
        bridged = bridge_gaps(values - learnt.centre)
        padded = np.pad(bridged.values, [(taps // 2, taps // 2), (0, 0)])
        motion = np.zeros((len(values), len(learnt.weights)))
        for column, weights in zip(motion.T, learnt.weights, strict=True):
            for channel, row in zip(padded.T, weights, strict=True):
                column += np.correlate(channel, row, mode="valid")
        windows = sliding_window_view(padded, taps, axis=0)
        half = min(taps, len(values)) // 2
        motion[:half] = np.einsum("sqct,sct->sq", learnt.edge_weights[0, :half], windows[:half])
        motion[::-1][:half] = np.einsum("sqct,sct->sq", learnt.edge_weights[1, :half], windows[::-1][:half])
        scaled = bridged.values / learnt.size
        growth = np.maximum(_envelope(scaled), _novelty(scaled, learnt.whitening))
        std = np.sqrt(np.outer(growth, learnt.error) ** 2 + _filtered_variance(bridged.variance, learnt.weights))
        std[np.isnan(motion)] = np.nan
        return Estimate(motion + learnt.intercept, std).with_findings(*_extrapolation(values, learnt, self._names))

    def estimate(self, model: Any, measurements: ArrayLike, known_inputs: ArrayLike | None = None) -> Estimate:
        """As `predict`, in the form that the other estimators have. The model is not used."""
        known = [] if known_inputs is None else [_as_columns(known_inputs)]
        return self.predict(np.hstack([_as_columns(measurements), *known]))

    def compute(self, model: Any, measurements: Array, known_inputs: Array) -> Estimate:
        return self.estimate(model, measurements, known_inputs)


class _Fit(NamedTuple):
    weights: Array
    edge_weights: Array
    intercept: Array
    error: Array


def _as_columns(values: ArrayLike) -> Array:
    array = np.asarray(values, float)
    return array.reshape(len(array), -1)


def _std(values: Array) -> Array:
    return np.asarray(np.ma.masked_invalid(values).std(axis=0).filled(np.nan))


def _with_same_gaps(targets: Array) -> Iterator[list[int]]:
    """Groups of targets that were measured at the same samples, and so share their sums."""
    groups: dict[bytes, list[int]] = {}
    for i, missing in enumerate(np.isnan(targets).T):
        if not missing.all():
            groups.setdefault(np.packbits(missing).tobytes(), []).append(i)
    yield from groups.values()


def _fold_moments(records: list[tuple[Array, Array]], taps: int) -> Array:
    """For each fold, the weighted sum of z z' over its samples, with z = [1, each channel's taps, the targets].

    Samples are weighted by the motion's envelope, or the few seconds of an earthquake's peak would decide all.
    The sums are scaled so that they add up to a mean.
    """
    size = 1 + records[0][0].shape[1] * taps + records[0][1].shape[1]
    folds = np.zeros((FOLDS, size, size))
    count = 0
    for channels, targets in records:
        if len(channels) < taps:
            continue
        windows = sliding_window_view(channels, taps, axis=0)
        envelope = _envelope(channels)
        for stretch, rows in enumerate(np.array_split(np.arange(len(windows)), STRETCHES)):
            for start in range(0, len(rows), ROWS_AT_ONCE):
                some = rows[start : start + ROWS_AT_ONCE]
                z = np.column_stack(
                    [np.ones(len(some)), windows[some].reshape(len(some), -1), targets[some + taps // 2]]
                )
                z /= envelope[some + taps // 2, None]
                z = z[~np.isnan(z).any(axis=1)]
                folds[stretch % FOLDS] += z.T @ z
                count += len(z)
    if count < 2 * size or not folds[:, 0, 0].all():
        raise UnworkableError("untrained: the training records are too short for this many taps; give fewer")
    return folds / count


def _mean_and_covariance(moments: Array) -> tuple[Array, Array]:
    mean = moments[0] / moments[0, 0]
    return mean, moments / moments[0, 0] - np.outer(mean, mean)


def _ridge_solutions(moments: Array, features: Array, targets: Array, ridges: Array) -> Array:
    """The intercept and the weights for each penalty, (ridges, 1 + features, targets)."""
    mean, covariance = _mean_and_covariance(moments)
    variances, axes = np.linalg.eigh(covariance[np.ix_(features, features)])
    projected = axes.T @ covariance[np.ix_(features, targets)]
    weights = axes @ (projected / (np.maximum(variances, 0) + ridges[:, None])[..., None])
    intercept = mean[targets] - mean[features] @ weights
    return np.concatenate([intercept[:, None], weights], axis=1)


def _squared_errors(moments: Array, features: Array, targets: Array, solutions: Array) -> Array:
    """The sum of squared errors over the samples in `moments`, (ridges, targets)."""
    used = np.append(0, features)
    fitted = moments[np.ix_(used, used)] @ solutions - 2 * moments[np.ix_(used, targets)]
    return np.asarray(moments[targets, targets] + np.sum(solutions * fitted, axis=1))


def _best_fit(folds: Array, channels: int, lengths: list[int], ridges: Array) -> _Fit:
    """For each target, the length and penalty whose fit on the other folds predicts each fold best."""
    total = folds.sum(axis=0)
    longest = max(lengths)
    targets = np.arange(1 + channels * longest, len(total))
    best = np.full(len(targets), np.inf)
    solution = np.zeros((len(targets), 1 + channels * longest))
    choices: dict[int, tuple[int, float]] = {}
    for length in lengths:
        middle = slice((longest - length) // 2, (longest + length) // 2)
        features = 1 + np.arange(channels * longest).reshape(channels, longest)[:, middle].ravel()
        errors = np.zeros((len(ridges), len(targets)))
        for fold in folds:
            errors += _squared_errors(
                fold, features, targets, _ridge_solutions(total - fold, features, targets, ridges)
            )
        solutions = _ridge_solutions(total, features, targets, ridges)
        for i in np.flatnonzero(errors.min(axis=0) < best).tolist():
            best[i] = errors[:, i].min()
            choices[i] = (length, ridges[errors[:, i].argmin()])
            solution[i] = 0
            solution[i, np.append(0, features)] = solutions[errors[:, i].argmin(), :, i]
    weights = solution[:, 1:].reshape(len(targets), channels, longest)
    edges = np.tile(weights, (2, longest // 2, 1, 1, 1))
    _, covariance = _mean_and_covariance(total)
    columns = 1 + np.arange(channels * longest).reshape(channels, longest)
    for i, (length, ridge) in choices.items():
        middle = slice((longest - length) // 2, (longest + length) // 2)
        last = _without_later_taps(covariance, columns[:, middle], targets[i], ridge)
        first = _without_later_taps(covariance, columns[:, middle][:, ::-1], targets[i], ridge)[..., ::-1]
        edges[:, : length // 2, i, :, middle] = [first, last]
    return _Fit(weights, edges, solution[:, 0], np.sqrt(np.maximum(best, 0)))


def _without_later_taps(covariance: Array, columns: Array, target: int, ridge: float) -> Array:
    """The weights with 0, 1, ... of the taps after the middle one, (taps // 2, channels, taps).

    Padding a record instead would put a step into it, which a long filter can magnify many times.
    `columns` (channels, taps) are the taps' places in `covariance`.
    """
    from scipy.linalg import cholesky, solve_triangular

    channels, taps = columns.shape
    by_tap = columns.T.ravel()
    # With the taps in this order, each smaller problem has a leading block of the whole one's factor as its own.
    factor = cholesky(covariance[np.ix_(by_tap, by_tap)] + ridge * np.eye(len(by_tap)), lower=True)
    whitened = solve_triangular(factor, covariance[by_tap, target], lower=True)
    available = channels * np.arange(taps // 2 + 1, taps)
    truncated = np.where(np.arange(len(by_tap))[:, None] < available, whitened[:, None], 0.0)
    weights = solve_triangular(factor.T, truncated)
    return np.asarray(weights.T.reshape(taps // 2, taps, channels).transpose(0, 2, 1))


def _filtered_variance(variance: Array, weights: Array) -> Array:
    """What independent errors of the channels (samples, channels) add to the targets' variance (samples, targets)."""
    half = weights.shape[2] // 2
    added = np.zeros((len(variance), len(weights)))
    for channel in np.flatnonzero(variance.any(axis=0)):
        padded = np.pad(variance[:, channel], half)
        for column, row in zip(added.T, weights[:, channel], strict=True):
            column += np.correlate(padded, row**2, mode="valid")
    return added


def _patterns(scaled_channels: Array) -> Iterator[tuple[slice, Array]]:
    """Some rows at a time, with the samples about each (rows, channels * taps). They are NaN near a gap or an end."""
    half = min(PATTERN_TAPS, MOST_WEIGHTS // scaled_channels.shape[1]) // 2
    padded = np.pad(scaled_channels, [(half, half), (0, 0)], constant_values=np.nan)
    windows = sliding_window_view(padded, 2 * half + 1, axis=0)
    for start in range(0, len(windows), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        yield rows, windows[rows].reshape(len(windows[rows]), -1)


def _whitening(records: list[Array]) -> Array:
    """The `whitening` of `Learnt`, from each record's scaled channels. Samples are weighted as in the fit."""
    sums = []
    count = 0
    for channels in records:
        envelope = _envelope(channels)
        for rows, patterns in _patterns(channels):
            whole = (patterns / envelope[rows, None])[~np.isnan(patterns).any(axis=1)]
            sums.append(whole.T @ whole)
            count += len(whole)
    variances, axes = np.linalg.eigh(np.sum(sums, axis=0) / max(count, 1))
    floored = variances + RAREST_PATTERN
    return np.asarray(axes / np.sqrt(floored * max(np.sum(variances / floored), 1.0)))


def _novelty(scaled_channels: Array, whitening: Array) -> Array:
    """The size of the motion about each sample, with each pattern measured against its size in the training.

    It equals the envelope for motion like the training's, and exceeds it where the weights had little to learn from.
    """
    from scipy.ndimage import uniform_filter1d

    square = np.empty(len(scaled_channels))
    for rows, patterns in _patterns(scaled_channels):
        square[rows] = np.sum((patterns @ whitening) ** 2, axis=1)
    return np.asarray(np.sqrt(np.maximum(uniform_filter1d(interpolate_gaps(square), ENVELOPE_SAMPLES), 0)))


def _envelope(scaled_channels: Array) -> Array:
    """The size of the motion about each sample, which the error is taken to follow; about 1 for steady motion."""
    from scipy.ndimage import uniform_filter1d

    square = np.mean(np.nan_to_num(scaled_channels) ** 2, axis=1)
    return np.asarray(np.sqrt(uniform_filter1d(square, ENVELOPE_SAMPLES) + QUIET_SHARE))


def _extrapolation(channels: Array, learnt: Learnt, names: tuple[str, ...]) -> list[Finding]:
    growth = np.nan_to_num(_std(channels) / nonzero(learnt.largest_std))
    worst = int(np.argmax(growth))
    if growth[worst] <= MOST_GROWTH:
        return []
    name = names[worst] if worst < len(names) else str(worst)
    return [Finding("extrapolation", (name,), {"growth": float(growth[worst])})]
