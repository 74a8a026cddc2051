"""The covariance recursion that all filters share. It does not depend on the data.

Stack the next state on the targets, o = top s + E p, beside the sensors y = bottom s + J p. The sources s are
the state's prediction error, then white noises; their covariance is C. With e the innovation, o's estimate
is corrected by L e, where

    R = bottom C bottom'        M = (J' R^-1 J)^-1 J' R^-1        L = top C bottom' R^-1 (I - J M) + E M

and its error covariance is (top - L bottom) C (top - L bottom)', which stays positive semi-definite for any L.
Without unknown inputs p this is the Kalman filter with correlated noise. With them it is joint input-state
estimation (Million 2018, eqs. 1.44 to 1.57).
"""

from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array, dense, factor
from vsense.statespace.gain_kernel import advance
from vsense.statespace.model import Coupling, Model
from vsense.statespace.products import sparse


class Gains(NamedTuple):
    """The result of each step, along the first axis, for n states, m sensors and q targets."""

    gain: Array
    """L, (n + q, m)."""
    whitening: Array
    """Z, (m, m): Z e has unit covariance in the directions that the inputs cannot explain."""
    variance: Array
    """The variance of the targets' errors, (q,)."""
    log_determinant: Array
    """The log-determinant of the innovation's covariance."""
    cross: Array
    """The covariance of the targets' errors with the next state's, (q, n), if asked for."""
    covariance: Array
    """The covariance of the targets' errors, (q, q), if asked for."""

    @classmethod
    def empty(cls, steps: int, n: int, m: int, q: int, cross: bool = False, full: bool = False) -> "Gains":
        """Arrays to be filled, with room for `cross` and for the `full` covariance if asked for."""
        return cls(
            gain=np.empty((steps, n + q, m)),
            whitening=np.empty((steps, m, m)),
            variance=np.empty((steps, q)),
            log_determinant=np.empty(steps),
            cross=np.empty((steps if cross else 0, q, n)),
            covariance=np.empty((steps if full else 0, q, q)),
        )


class Recursion:
    """The covariance recursion of a discrete model.

    Args:
        optional: Noise sources whose variances each call sets.
        predicted: Leave the targets uncorrected by their own sample.
        noise_feedback: Use the innovation to estimate the noise that enters the next state, which is optimal.
    """

    def __init__(
        self, model: Model, optional: Coupling | None = None, predicted: bool = False, noise_feedback: bool = True
    ) -> None:
        self.model = model
        self.predicted = predicted
        self.noise_feedback = noise_feedback
        self.optional = optional or model.inputs.columns(slice(0))
        noise = factor(model.measurement_covariance)
        width = noise.shape[1]
        sensor_noise = Coupling(np.zeros((model.states.size, width)), noise, np.zeros((model.target_count, width)))
        always = model.states.hstack(model.disturbances).hstack(sensor_noise)
        sources = always.hstack(self.optional).hstack(model.inputs)
        self.first_optional = always.size
        self.top = dense(np.concatenate([sources.state, sources.target]))
        self.bottom = dense(sources.sensor)
        self.noise = dense(model.process_covariance)
        self._rows = sparse(self.top), sparse(self.bottom)
        self._inputs = dense(np.concatenate([model.inputs.state, model.inputs.target])), dense(model.inputs.sensor.T)

    def run(
        self,
        covariance: Array,
        seen: Array,
        variances: Array | None = None,
        blind: Array | None = None,
        cross: bool = False,
        full: bool = False,
    ) -> tuple[Gains, Array]:
        """The gains of some steps, and the prediction covariance after them.

        Args:
            covariance: The prediction covariance of the first step, (n, n).
            seen: Which sensors have a reading, (steps, m).
            variances: Those of the optional sources, and then of the inputs at `blind` steps; zero by default.
            blind: The steps at which the sensors that remain cannot determine the inputs, (steps,).
            cross: Also give `Gains.cross`.
            full: Also give `Gains.covariance`.
        """
        steps, m = seen.shape
        n = len(covariance)
        q = len(self.top) - n
        weights = np.ones(self.top.shape[1])
        weights[self.first_optional :] = 0.0 if variances is None else variances
        covariance = np.array(covariance, float, order="C")
        gains = Gains.empty(steps, n, m, q, cross, full)
        blind = np.zeros(steps, bool) if blind is None else dense(blind, bool)
        options = (self.predicted, self.noise_feedback)
        advance(*self._rows, *self._inputs, weights, self.noise, covariance, dense(seen, bool), blind, *options, *gains)
        return gains, covariance

    def once(self, covariance: Array, variances: Array | None = None) -> tuple[Gains, Array]:
        """As `run`, for one step with every sensor seen. The gains have no axis for the step."""
        gains, following = self.run(covariance, np.ones((1, len(self.bottom)), bool), variances, cross=True, full=True)
        return Gains(*[part[0] for part in gains]), following
