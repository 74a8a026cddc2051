"""Covariance-driven stochastic subspace identification, keeping the poles that recur from order to order."""

import numpy as np

from vsense.modal_analysis.peaks import Peak, assurance
from vsense.statespace.arrays import Array

SAME_FREQUENCY = 0.02
SAME_SHAPE = 0.9
"""Poles are alike if their frequencies are within that share, and their modal assurance is above this."""
RECURRENCE = 0.4
"""The share of the orders at which a pole must appear."""
LEAST_DAMPING = -0.005
"""A harmonic has no damping, so its estimate falls to either side of zero."""
MOST_DAMPING = 0.2
OWN_SHARE = 0.5
"""The share of the spectrum at its frequency that a pole must explain, or it only fits a ripple on another's flank."""


def poles_by_order(signals: Array, dt: float, rows: int, order: int) -> list[list[Peak]]:
    """The poles of each even model order up to `order`.

    Args:
        signals: (samples, channels).
        rows: The number of block rows in the Hankel matrix of covariances.
    """
    count, width = signals.shape
    covariances = np.array([signals[lag:].T @ signals[: count - lag] / (count - lag) for lag in range(1, 2 * rows)])
    blocks = covariances[np.add.outer(range(rows), range(rows))]
    hankel = blocks.transpose(0, 2, 1, 3).reshape(rows * width, -1)
    left, values, right = np.linalg.svd(hankel)
    power = np.sum(signals**2) / count
    found = []
    for size in range(2, min(order, (rows - 1) * width) + 1, 2):
        observability = left[:, :size] * np.sqrt(values[:size])
        state_output_covariance = np.sqrt(values[:size, None]) * right[:size, :width]
        found.append(_poles(observability, state_output_covariance, power, dt))
    return found


def _poles(observability: Array, state_output_covariance: Array, power: float, dt: float) -> list[Peak]:
    """The plausible poles of one model. `power` is the sum of the channels' variances."""
    width = state_output_covariance.shape[1]
    transition = np.linalg.lstsq(observability[:-width], observability[width:])[0]
    roots, vectors = np.linalg.eig(transition)
    shapes = (observability[:width] @ vectors).T
    residues = np.sum(shapes * np.linalg.solve(vectors, state_output_covariance), axis=1)
    peaks = []
    for i in np.flatnonzero(roots.imag > 0):
        on_circle = roots[i] / abs(roots[i]) * (1 + 1e-12)
        spectrum_by_pole = residues / (on_circle - roots)
        dominates = abs(spectrum_by_pole[i]) > OWN_SHARE * abs(spectrum_by_pole.sum().real + power / 2)
        pole = np.log(roots[i]) / dt
        damping_ratio = -pole.real / abs(pole)
        if dominates and LEAST_DAMPING < damping_ratio < MOST_DAMPING:
            peaks.append(Peak(abs(pole) / (2 * np.pi), damping_ratio, shapes[i] / np.linalg.norm(shapes[i])))
    return peaks


def recurring(orders: list[list[Peak]]) -> list[Peak]:
    """One peak for each cluster of like poles: its median frequency and damping, and its principal shape."""
    poles = [peak for peaks in orders for peak in peaks]
    if not poles:
        return []
    frequency, damping, shapes = (np.array(part) for part in zip(*poles, strict=True))
    order = np.repeat(np.arange(len(orders)), [len(peaks) for peaks in orders])
    alike = (np.abs(frequency / frequency[:, None] - 1) < SAME_FREQUENCY) & (assurance(shapes, shapes) > SAME_SHAPE)
    unused = np.ones(len(poles), bool)
    found = []
    while unused.any():
        support = [len(set(order[row & unused])) if free else 0 for row, free in zip(alike, unused, strict=True)]
        if max(support) < RECURRENCE * len(orders):
            break
        cluster = alike[np.argmax(support)] & unused
        shape = np.linalg.svd(shapes[cluster], full_matrices=False).Vh[0]
        peak = Peak(float(np.median(frequency[cluster])), max(float(np.median(damping[cluster])), 0.0), shape)
        found.append(peak)
        # Poles within the mode's own bandwidth that share its shape are the same mode, split by too high an order.
        bandwidth = max(2 * SAME_FREQUENCY, peak.damping_ratio)
        split_off = (np.abs(frequency / peak.frequency - 1) < bandwidth) & (assurance(shapes, shape) > SAME_SHAPE)
        unused &= ~(cluster | split_off)
    return sorted(found, key=lambda peak: peak.frequency)
