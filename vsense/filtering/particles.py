"""A regularised particle filter with progressive correction (Musso, Oudjane and Le Gland 2001).

A precise sensor would put all the weight on one particle. So a reading's likelihood is applied in shares, each as
large as leaves half of the particles effective. After each share they are resampled, and moved apart by a kernel that
keeps their mean and covariance (Liu and West 2001). For a reading beyond all of them that kernel is as wide as
they are, so that a Gaussian's tail leads them to it; on their own they would collapse at their edge.
"""

import numpy as np
from scipy.linalg import solve_triangular

from vsense.errors import UnworkableError
from vsense.filtering.joint import Gaussian, Joint, finite
from vsense.statespace.arrays import Array, factor

EFFECTIVE = 0.5
"""The share of the particles that must stay effective, by Kish's measure 1 / sum(weights^2)."""
MOST_SHARES = 100
"""A reading that takes more resamplings is out of reach: the particles would collapse on their way to it."""
MEDIAN_LOSS = 2.0
"""A share that is too large is first cut to what lowers the median particle's log-weight this far below the best."""
SHRINKING = 0.7
"""The factor by which a share that is too large is cut, until it is not."""
SMALLEST_SHARE = 1e-100
"""It ends the cutting where rounding has left the weights at the very limit."""


def silverman(count: int, dimensions: int) -> float:
    """The kernel's width, over the particles' own spread, that best estimates a Gaussian density from them."""
    return float((4 / (count * (dimensions + 2))) ** (1 / (dimensions + 4)))


class Particles:
    """Weighted draws of the joint state.

    Args:
        joint: The model.
        first: The distribution that they are drawn from.
        count: How many there are.
        bandwidth: The kernel's width over their own spread, from 0 to 1.
        random: The source of all draws.

    Attributes:
        points: (count, joint states).
        weights: (count,), with a sum of 1.
    """

    def __init__(self, joint: Joint, first: Gaussian, count: int, bandwidth: float, random: np.random.Generator):
        self.joint = joint
        self.count = count
        self.bandwidth = bandwidth
        self.random = random
        self.weights = np.full(count, 1 / count)
        self.points = first.mean + self._draws(first.root)

    def moments(self, values: Array) -> tuple[Array, Array]:
        """The mean (k,) and the covariance (k, k) of values (count, k) that belong to the particles."""
        mean = self.weights @ values
        deviations = values - mean
        return mean, deviations.T * self.weights @ deviations

    def mean_and_std(self, values: Array) -> tuple[Array, Array]:
        """As `moments`, with the standard deviations (k,) in place of the covariance."""
        mean = self.weights @ values
        return mean, np.sqrt(self.weights @ (values - mean) ** 2)

    def predict(self, known_before: Array, known_after: Array) -> None:
        """Move each particle one sample on, with its own random steps. The arguments are the known inputs."""
        steps = self._draws(np.diag(self.joint.step_std))
        moved = self.joint.step_all(self.points, steps, known_before, known_after)
        self.points = moved + self._draws(self.joint.process_root)

    def correct(self, readings: Array, known: Array) -> tuple[Array, Array]:
        """Weigh the particles by the sensors' readings (sensors,), which have NaN in gaps.

        Returns:
            What each particle then reads, as `Joint.read_all` gives it, and the whitened innovations of the
            sensors that have a reading.
        """
        seen = np.flatnonzero(~np.isnan(readings))
        noise = self.joint.measurement_covariance[np.ix_(seen, seen)]
        whitening = np.linalg.inv(np.linalg.cholesky(noise))

        outputs = self.joint.read_all(self.points, known)
        residuals = (readings[seen] - outputs[:, seen]) @ whitening.T
        expected, spread = self.moments(residuals)
        innovations = solve_triangular(_root_with_noise(finite(spread)), expected, lower=True, check_finite=False)
        bandwidth = 1.0 if self._lies_beyond(residuals, innovations) else self.bandwidth

        remaining = 1.0
        for _ in range(MOST_SHARES):
            remaining -= self._weigh(finite(0.5 * np.vecdot(residuals, residuals)), remaining)
            if not remaining:
                return outputs, innovations
            self._resample(bandwidth)
            outputs = self.joint.read_all(self.points, known)
            residuals = (readings[seen] - outputs[:, seen]) @ whitening.T
        raise UnworkableError("diverged: no particle is near the readings; allow larger loads, or add particles")

    def _lies_beyond(self, residuals: Array, innovations: Array) -> bool:
        """Whether a reading is further out than so many draws reach, and no particle explains it."""
        reach = np.sqrt(2 * np.log(self.count))
        is_surprising = (np.abs(innovations) > reach).any()
        return bool(is_surprising and np.linalg.norm(residuals, axis=1).min() > reach)

    def _weigh(self, misfits: Array, remaining: float) -> float:
        """Apply as much of the `remaining` share of the likelihood exp(-misfits) as they bear, and return that much."""
        earlier = np.log(self.weights)
        ranked = np.sort(misfits)
        likely_limit = MEDIAN_LOSS / (ranked[self.count // 2] - ranked[0])
        share = remaining
        while True:
            logarithms = earlier - share * misfits
            weights = np.exp(logarithms - logarithms.max())
            weights /= weights.sum()
            if EFFECTIVE * self.count * (weights @ weights) <= 1 or share < SMALLEST_SHARE:
                self.weights = weights
                return share
            share = min(SHRINKING * share, likely_limit)

    def _resample(self, bandwidth: float) -> None:
        """Draw equally weighted particles systematically, then shrink them to their mean and scatter them again."""
        mean, covariance = self.moments(self.points)
        marks = (self.random.random() + np.arange(self.count)) / self.count
        parents = np.searchsorted(np.cumsum(self.weights[:-1]), marks)
        shrunk = np.sqrt(1 - bandwidth**2) * (self.points[parents] - mean)
        scattered = shrunk + self._draws(bandwidth * factor(covariance))
        self.points = mean + self._widening() * scattered
        self.weights = np.full(self.count, 1 / self.count)

    def _widening(self) -> float:
        """Makes up for what a finite sample loses of its spread by chance, which no noise restores to most states.

        The covariance of n draws in d dimensions is too small by (d + 1) / 2n, in the mean of its logarithm. That is
        lost twice: in the weighted particles, and in those drawn from them.
        """
        loss = (self.points.shape[1] + 1) / 2 * (self.weights @ self.weights + 1 / self.count)
        return float(np.exp(loss / 2))

    def _draws(self, root: Array) -> Array:
        """A Gaussian vector for each particle, with the covariance root root'."""
        return np.asarray(self.random.standard_normal((self.count, root.shape[1])) @ root.T)


def _root_with_noise(spread: Array) -> Array:
    """A lower triangular root of `spread` plus the unit matrix, however far the first outweighs the second."""
    stacked = np.vstack([factor(spread).T, np.eye(len(spread))])
    upper = np.asarray(np.linalg.qr(stacked, mode="r"))
    return np.asarray(upper.T * np.sign(upper.diagonal()))
