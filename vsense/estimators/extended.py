"""The extended Kalman filter."""

import numpy as np

from vsense.estimators.gaussian import GaussianFilter, Propagated
from vsense.filtering.joint import Function
from vsense.statespace.arrays import Array


class Extended(GaussianFilter):
    """The augmented extended Kalman filter, with exact Jacobians (Cottone 2022, sections 1.5 to 1.7).

    It estimates any mix of unknown inputs and `parameters`, on linear and multibody structures alike.

    Example:
        >>> estimate = Extended(input_step_std=0.1).estimate(problem, readings)
        >>> estimate.mean[-1].round(2).tolist()  # The load.
        [1.0]
    """

    spare_columns = 24  # Any root serves a Jacobian, and carrying more columns costs less than triangulating.

    def propagate(self, function: Function, mean: Array, root: Array) -> Propagated:
        value, jacobian = function.linearised(mean)
        return Propagated(value, linear=jacobian @ root, rest=np.zeros((len(value), 0)))
