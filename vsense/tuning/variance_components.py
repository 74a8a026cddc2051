"""The most probable sizes of a spectrum's parts, where each size may change from band to band.

In each frequency band the sensors' spectral matrix is a sum of known shapes A with unknown sizes v,

    S = fixed + sum_c v_c A_c,        1 / v = exp(-design x) + 1 / cap

The parameters x have a Gaussian prior, and some of their differences one with heavy tails (Student's t). Fisher scoring
climbs the sum of those and Whittle's likelihood.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from vsense.statespace.arrays import Array

MOST_STEPS = 40
TAILS = 8.0
"""The degrees of freedom of Student's t. Small steps are as under a Gaussian, and a leap, as at a tone, is possible."""
LONGEST_STEP = 2.0
"""No logarithm changes by more than this at once."""
CONVERGED = 0.3
"""The search ends when a step gains less log-probability than this."""


class Fit(NamedTuple):
    parameters: Array
    """x."""
    sizes: Array
    """v, (bands, parts)."""
    cost: float
    """Minus the logarithm of the posterior, but for a constant."""
    inverse: Array
    """The inverse of S, (bands, m, m)."""


@dataclass(frozen=True)
class VarianceComponents:
    """For b bands, m sensors, c parts and k parameters. Give each sensor in units of its size in each band."""

    power: Array
    """The periodogram, (b, m, m)."""
    weight: Array
    """How many independent values each band counts as, (b,)."""
    fixed: Array
    """(b, m, m), positive definite."""
    shapes: Array
    """(b, c, m, m)"""
    design: Array
    """(b, c, k)"""
    cap: Array
    """(c,); infinite for a part that may have any size."""
    mean: Array
    """Of the prior, (k,)."""
    precision: Array
    """Of the prior, (k, k)."""
    steps: Array
    """Each row gives a difference of x - `mean` over its usual size, (differences, k)."""

    def most_probable(self, start: Array) -> Fit:
        """The peak that the search reaches from these parameters."""
        best = self._at(start)
        damping = 0.1
        for _ in range(MOST_STEPS):
            gradient, information = self._derivatives(best)
            for _ in range(8):
                step = -np.linalg.solve(information + damping * np.eye(len(start)), gradient)
                trial = self._at(best.parameters + np.clip(step, -LONGEST_STEP, LONGEST_STEP))
                if trial.cost < best.cost:
                    break
                damping = 5 * damping + 0.1
            gained = best.cost - trial.cost
            if gained > 0:
                best = trial
            if not gained >= CONVERGED:
                break
            damping /= 3
        return best

    def log_variances(self, fit: Fit) -> Array:
        """How uncertain the logarithm of each size is about this peak, by Laplace's approximation: (bands, parts)."""
        covariance = np.linalg.inv(self._derivatives(fit)[1])
        return np.asarray(np.einsum("bck,bck->bc", self.design @ covariance, self.design))

    @cached_property
    def _design(self) -> sparse.csr_array:
        """`design` as (b c, k). Each size depends on few parameters, so nearly all entries are zero."""
        return sparse.csr_array(self.design.reshape(-1, len(self.mean)))

    def _at(self, parameters: Array) -> Fit:
        logarithms = (self._design @ parameters).reshape(self.design.shape[:2])
        sizes = 1 / (np.exp(-logarithms) + 1 / self.cap)
        spectrum = self.fixed + np.einsum("bc,bcij->bij", sizes, self.shapes)
        inverse = np.linalg.inv(spectrum)
        by_band = np.linalg.slogdet(spectrum)[1] + np.einsum("bij,bji->b", inverse, self.power).real
        excess = parameters - self.mean
        cost = self.weight @ by_band + excess @ self.precision @ excess / 2
        cost += (TAILS + 1) / 2 * np.log1p((self.steps @ excess) ** 2 / TAILS).sum()
        return Fit(parameters, sizes, float(cost), inverse)

    def _derivatives(self, fit: Fit) -> tuple[Array, Array]:
        """The cost's gradient, and its expected curvature."""
        bands, parts, m, _ = self.shapes.shape
        slopes = fit.sizes * (1 - fit.sizes / self.cap)
        changes = fit.inverse[:, None] @ self.shapes * slopes[:, :, None, None]  # S^-1 dS for each part.
        by_part = np.einsum("bcij,bji->bc", changes, np.eye(m) - fit.inverse @ self.power).real
        transposed = changes.swapaxes(2, 3).reshape(bands, parts, -1)
        by_pair = (changes.reshape(bands, parts, -1) @ transposed.swapaxes(1, 2)).real
        gradient = self._design.T @ (by_part * self.weight[:, None]).ravel()
        weighted = by_pair * self.weight[:, None, None] @ self.design
        information = self._design.T @ weighted.reshape(bands * parts, -1)
        excess = fit.parameters - self.mean
        stiffness = (TAILS + 1) / (TAILS + (self.steps @ excess) ** 2)
        of_steps = self.steps.T @ (stiffness[:, None] * self.steps)
        return gradient + (self.precision + of_steps) @ excess, information + self.precision + of_steps
