"""The sensors' cross-spectra, averaged over bands that are narrow only where the spectrum can change quickly."""

from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from vsense.errors import UnworkableError
from vsense.signals.gaps import interpolate_gaps, long_gaps
from vsense.signals.spectra import tukey, windowed_spectrum
from vsense.statespace.arrays import Array, nonzero

FEWEST_SAMPLES = 16
RELATIVE_WIDTH = 0.08
"""No band is wider than this share of its frequency."""
MOST_PATTERNS = 4
"""How many different sets of working sensors are used, the most frequent first."""
RAMP_SAMPLES = 256
RAMP_PERIODS = 4
"""The taper rises over the longer of these samples and periods of the lowest peak, or an eighth of the record."""
STEADY_FACTOR = 2.0
NODE_WEIGHTS = np.array([1, 4, 1]) / 6
"""The weights with which a spectrum at a band's three `frequencies` gives its expected `power`."""


class Periodogram(NamedTuple):
    """Averages over b frequency bands, for m sensors. Densities are two-sided and per Hz: white noise gives R dt."""

    frequencies: Array
    """(b, 3), Hz: each band's lower end, middle and upper end, widened by the taper's leakage."""
    power: Array
    """(b, m, m): the mean cross-spectral density, zero for sensors that are not `seen`."""
    weight: Array
    """(b,): how many independent complex values each average stands for."""
    seen: Array
    """(b, m): the sensors that worked in the part of the record that the band comes from."""


def periodogram(y: Array, dt: float, peaks: Array, highest: float = np.inf, tonal: bool = False) -> Periodogram:
    """The band averages of a whole record, less its mean. All parts count alike, but for short tapers at the ends.

    Around a sensor's long gap, the other sensors count without it.

    Args:
        y: The readings (samples, m), with NaN in gaps.
        dt: The step, s.
        peaks: Where the spectrum may be sharp, as poles in the Laplace plane, rad/s.
        highest: The highest frequency to use, Hz.
        tonal: Pure tones are expected. If the record is steady, the tapers are then as long as they can be, since
            short ones spread a tone over its neighbours.
    """
    missing = np.isnan(y)
    check_length(y)
    filled = np.ascontiguousarray(interpolate_gaps(y).T)
    size = next_fast_len(len(y), real=True)
    spacing = 1 / (size * dt)
    bins = max(2, int(min((size + 1) // 2, highest / spacing)))
    edges = _band_edges(bins, spacing, dt, peaks)
    widths = np.diff(edges)
    middles = (edges[1:] + edges[:-1] - 1) / 2
    slowest = np.abs(peaks.imag[peaks.imag != 0]).min(initial=np.inf)
    ramp = max(RAMP_SAMPLES, round(RAMP_PERIODS * 2 * np.pi / slowest / dt))
    hann = tonal and _is_steady(filled)

    parts = []
    for seen, runs in working_sets(missing):
        taper = np.zeros(len(y))
        for start, stop in runs:
            taper[start:stop] = tukey(stop - start, (stop - start) // 2 if hann else min(ramp, (stop - start) // 8))
        centred = filled - (filled @ taper / taper.sum())[:, None]
        spectrum = windowed_spectrum(centred.T * seen, taper, size)
        sums = np.array([band.T @ band.conj() for band in np.split(spectrum, edges)[1:-1]])
        # A taper mixes in about one bin to either side, of a transform as long as a run.
        leakage = size * len(runs) / np.count_nonzero(taper)
        reach = np.sqrt((widths**2 - 1) / 4 + leakage**2)
        nodes = np.maximum(middles[:, None] + reach[:, None] * [-1, 0, 1], 0.25) * spacing
        power = sums * (dt / widths)[:, None, None]
        parts.append((nodes, power, widths * (taper @ taper) / size, np.tile(seen, (len(widths), 1))))
    return Periodogram(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def check_length(y: Array) -> None:
    """Refuse readings (samples, m) that are too few for a spectrum to tune on."""
    if (~np.isnan(y)).any(axis=1).sum() < FEWEST_SAMPLES:
        raise UnworkableError(f"too short: tuning needs at least {FEWEST_SAMPLES} samples")


def tapered_means(y: Array) -> Array:
    """Each sensor's mean under a Hann window, which the motion at the record's ends cannot upset."""
    window = tukey(len(y), len(y) // 2)
    return window @ np.nan_to_num(y) / nonzero(window @ ~np.isnan(y))


def _is_steady(histories: Array) -> bool:
    """Whether the middle of each history (m, samples) stands for its ends too, by its variance."""
    weights = tukey(histories.shape[1], histories.shape[1] // 2) ** 2
    squares = (histories - histories.mean(axis=1, keepdims=True)) ** 2
    return bool((squares.mean(axis=1) <= STEADY_FACTOR * (squares @ weights) / weights.sum()).all())


def _band_edges(bins: int, spacing: float, dt: float, peaks: Array) -> Array:
    """The first bin of each band, and the end of the last. Bands narrow towards each peak, down to its own width."""
    rate = 1 / dt
    folded = np.abs((np.abs(peaks.imag) / (2 * np.pi) + rate / 2) % rate - rate / 2)
    centres = folded / spacing
    half_widths = np.abs(peaks.real) / (2 * np.pi * spacing)
    sharp = half_widths < RELATIVE_WIDTH * centres
    features = set(zip(centres[sharp].tolist(), half_widths[sharp].tolist(), strict=True))
    edges = [1]
    while edges[-1] < bins:
        start = edges[-1]
        allowed = [max(half_width, abs(centre - start) / 2) for centre, half_width in features]
        width = min([RELATIVE_WIDTH * start, *allowed])
        edges.append(min(bins, start + max(1, int(width))))
    return np.array(edges)


def working_sets(missing: Array) -> list[tuple[Array, list[tuple[int, int]]]]:
    """The sets of sensors that work together for longest, each with its runs of samples as (start, stop)."""
    count = len(missing)
    whole = [(np.asarray(~missing.all(axis=0)), [(0, count)])]
    if not missing.any():
        return whole
    working = ~long_gaps(missing)
    changes = (1 + np.flatnonzero((working[1:] != working[:-1]).any(axis=1))).tolist()
    runs: dict[tuple[bool, ...], list[tuple[int, int]]] = {}
    for start, stop in zip([0, *changes], [*changes, count], strict=True):
        if stop - start >= FEWEST_SAMPLES and working[start].any():
            runs.setdefault(tuple(working[start]), []).append((start, stop))
    longest = sorted(runs, key=lambda seen: -sum(stop - start for start, stop in runs[seen]))
    return [(np.array(seen), runs[seen]) for seen in longest[:MOST_PATTERNS]] or whole
