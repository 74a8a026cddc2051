"""The covariance recursion in square-root form, for covariances that span more digits than there are.

With S a factor of the sources' covariance C, one QR decomposition turns

    [bottom S   0     ]                              [R^1/2   0]
    [top S      Q^1/2 ]    into the triangular       [K       F]

Then L = K R^-1/2, and F is a factor of the errors of the next state and of the targets. It is several times slower
than `statespace.gain`, and serves where that has lost its precision, as under sensors without noise.
"""

import numpy as np
from scipy.linalg import solve_triangular

from vsense.statespace.arrays import EPSILON, Array, factor, padded
from vsense.statespace.gain import Gains, Recursion


class SquareRootRecursion(Recursion):
    """The `Recursion` of a model without unknown inputs."""

    def run(
        self,
        covariance: Array,
        seen: Array,
        variances: Array | None = None,
        blind: Array | None = None,
        cross: bool = False,
        full: bool = False,
    ) -> tuple[Gains, Array]:
        steps, m = seen.shape
        n = len(covariance)
        q = len(self.top) - n
        sources = np.vstack([self.bottom, self.top])
        white = sources[:, n:].copy()
        white[:, self.first_optional - n :] *= 0.0 if variances is None else np.sqrt(variances)
        white = np.hstack([white, np.roll(padded(factor(self.noise), m + q), m, axis=0)])
        # What rounding may have taken from the first covariance is given back, so that no direction seems exact.
        root = np.hstack([factor(covariance), np.diag(np.sqrt(n * EPSILON * np.maximum(covariance.diagonal(), 0)))])

        gain = np.zeros((steps, n + q, m))
        whitening = np.zeros((steps, m, m))
        log_determinant = np.empty(steps)
        crosses = np.empty((steps, q, n))
        covariances = np.empty((steps, q, q))
        for k, mask in enumerate(seen):
            count = int(mask.sum())
            before = np.hstack([sources[:, :n] @ root, white])[np.append(mask, np.ones(n + q, bool))]
            after = np.asarray(np.linalg.qr(before.T, mode="r")).T
            inverse = solve_triangular(after[:count, :count], np.eye(count), lower=True, check_finite=False)
            whitening[k][np.ix_(mask, mask)] = inverse
            gain[k][:, mask] = after[count:, :count] @ inverse
            log_determinant[k] = -np.log(inverse.diagonal() ** 2).sum()

            root = after[count : count + n, count : count + n]
            errors = after[count + n :, count:]
            crosses[k] = errors[:, :n] @ root.T
            if self.predicted:
                errors = after[count + n :]
                gain[k, n:] = 0.0
            covariances[k] = errors @ errors.T
        variance = covariances.diagonal(0, 1, 2).copy()
        return Gains(gain, whitening, variance, log_determinant, crosses, covariances), root @ root.T
