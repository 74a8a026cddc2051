"""The unscented Kalman filter."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vsense.estimators.gaussian import GaussianFilter, Propagated
from vsense.filtering.joint import Function
from vsense.statespace.arrays import Array, nonzero

BETA = 2.0
"""The transform's weight on the fourth moment, which is exact for a Gaussian."""
CERTAIN = 1e-10
"""A direction whose deviation is this share of the largest gets no sigma points."""


class Unscented(GaussianFilter):
    """The scaled unscented Kalman filter, with beta = 2 and kappa = 0. It steps the model twice per uncertain state.

    Example:
        >>> estimate = Unscented(input_step_std=0.1).estimate(problem, readings)
        >>> estimate.mean[-1].round(1).tolist()  # The load.
        [1.0]
    """

    spread: Annotated[float, Field(gt=0, le=1)] = 0.1
    """The transform's alpha: how far out the sigma points lie."""

    def reduced(self, root: Array) -> Array:
        """Constraints leave many directions certain, and those need no sigma points."""
        scale = nonzero(np.linalg.norm(root, axis=1, keepdims=True))
        directions, sizes, _ = np.linalg.svd(root / scale, full_matrices=False)
        return np.asarray((scale * directions * sizes)[:, sizes > CERTAIN * sizes.max(initial=0)])

    def propagate(self, function: Function, mean: Array, root: Array) -> Propagated:
        """The usual weighted sums, rearranged into odd and even differences so that no weight is negative."""
        reach = self.spread * np.sqrt(max(root.shape[1], 1))
        offsets = reach * root.T
        values = function.at_all(np.vstack([mean, mean + offsets, mean - offsets]))
        centre = values[0]
        # From the centre to the sigma points on each side: (values, columns of the root).
        ahead, behind = np.hsplit((values[1:] - centre).T, 2)
        odd = (ahead - behind) / (2 * reach)
        even = (ahead + behind) / (2 * reach)
        shift = (ahead + behind).sum(axis=1) / (2 * reach**2)
        rest = np.column_stack([even, np.sqrt(BETA - self.spread**2) * shift])
        return Propagated(centre + shift, linear=odd, rest=rest)
