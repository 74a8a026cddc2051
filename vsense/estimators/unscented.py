from typing import Annotated

import numpy as np
from pydantic import Field

from vsense.estimators.nonlinear import Image, NonlinearFilter
from vsense.filtering.joint import Function
from vsense.statespace.arrays import Array, nonzero


class Unscented(NonlinearFilter):
    """The scaled unscented Kalman filter, with beta = 2 and kappa = 0. It steps the model twice per uncertain state."""

    spread: Annotated[float, Field(gt=0, le=1)] = 0.1
    """The transform's alpha: how far out the sigma points lie."""

    def reduced(self, root: Array) -> Array:
        """Constraints leave many directions certain, and those need no sigma points."""
        scale = nonzero(np.linalg.norm(root, axis=1, keepdims=True))
        directions, sizes, _ = np.linalg.svd(root / scale, full_matrices=False)
        return np.asarray((scale * directions * sizes)[:, sizes > 1e-10 * sizes.max(initial=0)])

    def image(self, function: Function, mean: Array, root: Array) -> Image:
        """The usual weighted sums, rearranged into odd and even differences so that no weight is negative."""
        reach, centre = self.spread * np.sqrt(max(root.shape[1], 1)), function(mean, False)[0]
        ahead, behind = (
            np.reshape([function(mean + side * column, False)[0] - centre for column in root.T], (-1, len(centre))).T
            for side in (reach, -reach)
        )
        shift = (ahead + behind).sum(axis=1) / (2 * reach**2)
        rest = np.column_stack([(ahead + behind) / (2 * reach), np.sqrt(2 - self.spread**2) * shift])
        return Image(centre + shift, (ahead - behind) / (2 * reach), rest)
