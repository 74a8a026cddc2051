"""Covariance-driven stochastic subspace identification, keeping the poles that recur from order to order."""

import numpy as np

from vsense.modal_analysis.peaks import Peak, assurance
from vsense.statespace.arrays import Array

SAME_FREQUENCY, SAME_SHAPE = 0.02, 0.9
RECURRENCE = 0.4
"""The share of the orders at which a pole must appear."""
MOST_DAMPING = 0.2
OWN_SHARE = 0.5
"""Of the spectrum at its frequency. A pole with less only fits a ripple on another's flank."""


def poles_by_order(signals: Array, dt: float, rows: int, order: int) -> list[list[Peak]]:
    """`rows` block rows in the Hankel matrix of covariances."""
    count, width = signals.shape
    covariances = np.array([signals[lag:].T @ signals[: count - lag] / (count - lag) for lag in range(1, 2 * rows)])
    hankel = covariances[np.add.outer(range(rows), range(rows))].transpose(0, 2, 1, 3).reshape(rows * width, -1)
    left, values, right = np.linalg.svd(hankel)
    found, power = [], np.sum(signals**2) / count
    for size in range(2, min(order, (rows - 1) * width) + 1, 2):
        observability = left[:, :size] * np.sqrt(values[:size])
        roots, vectors = np.linalg.eig(np.linalg.lstsq(observability[:-width], observability[width:])[0])
        shapes = (observability[:width] @ vectors).T
        weights = np.linalg.solve(vectors, np.sqrt(values[:size, None]) * right[:size, :width])
        peaks = []
        for i in np.flatnonzero(roots.imag > 0):
            pole, shape = np.log(roots[i]) / dt, shapes[i] / np.linalg.norm(shapes[i])
            terms = np.sum(shapes * weights, axis=1) / (roots[i] / abs(roots[i]) * (1 + 1e-12) - roots)
            if abs(terms[i]) > OWN_SHARE * abs(terms.sum().real + power / 2):
                peaks.append(Peak(abs(pole) / (2 * np.pi), -pole.real / abs(pole), shape))
        # A harmonic has no damping, so its estimate falls to either side of zero.
        found.append([peak for peak in peaks if -0.005 < peak.damping_ratio < MOST_DAMPING])
    return found


def recurring(orders: list[list[Peak]]) -> list[Peak]:
    """One peak for each cluster of like poles: its median frequency and damping, and its principal shape."""
    poles, found = [peak for peaks in orders for peak in peaks], []
    if not poles:
        return []
    frequency, damping, shapes = (np.array(part) for part in zip(*poles, strict=True))
    order = np.repeat(np.arange(len(orders)), [len(peaks) for peaks in orders])
    alike = (np.abs(frequency / frequency[:, None] - 1) < SAME_FREQUENCY) & (assurance(shapes, shapes) > SAME_SHAPE)
    left = np.ones(len(poles), bool)
    while left.any():
        support = [len(set(order[row & left])) * free for row, free in zip(alike, left, strict=True)]
        if max(support) < RECURRENCE * len(orders):
            break
        cluster = alike[np.argmax(support)] & left
        shape = np.linalg.svd(shapes[cluster], full_matrices=False)[2][0]
        found.append(Peak(float(np.median(frequency[cluster])), max(float(np.median(damping[cluster])), 0.0), shape))
        # Poles within the mode's own bandwidth that share its shape are the same mode, split by too high an order.
        width = max(2 * SAME_FREQUENCY, found[-1].damping_ratio)
        left &= ~cluster & ~(
            (np.abs(frequency / found[-1].frequency - 1) < width) & (assurance(shapes, shape) > SAME_SHAPE)
        )
    return sorted(found, key=lambda peak: peak.frequency)
