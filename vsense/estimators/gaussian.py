"""What the extended and unscented filters share: they carry a mean and a root of the covariance."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dgemqrt, dgeqrt

from vsense.estimators.nonlinear import NonlinearFilter, Posterior
from vsense.filtering.joint import Function, Gaussian, Joint, finite
from vsense.statespace.arrays import Array, padded

QR_BLOCK = 16
"""The columns that a QR decomposition takes at once."""


class Propagated(NamedTuple):
    """What a function makes of a Gaussian: a mean, and a root of the covariance in two parts."""

    mean: Array
    linear: Array
    """The part that goes with the columns of the Gaussian's own root."""
    rest: Array
    """The part that is independent of that root, and comes from the function's curvature."""


class GaussianFilter(NonlinearFilter):
    """Subclasses say in `propagate` how it linearises. Covariances are carried as roots, so they stay definite."""

    spare_columns: ClassVar[int] = 0
    """By how many columns a root may grow wider than square before it is made triangular. With none, it always is."""

    @abstractmethod
    def propagate(self, function: Function, mean: Array, root: Array) -> Propagated:
        """The distribution of `function`'s values, for a Gaussian argument with this mean and covariance root."""

    def reduced(self, root: Array) -> Array:
        """A root of the same covariance with no more columns than rows, but for the `spare_columns`."""
        return self._narrowed(root)

    def _narrowed(self, root: Array) -> Array:
        rows, columns = root.shape
        if self.spare_columns and columns <= rows + self.spare_columns:
            return root
        return _triangular(root)

    def posteriors(self, joint: Joint, first: Gaussian, y: Array, u: Array) -> Iterator[Posterior]:
        noise_root = np.linalg.cholesky(joint.measurement_covariance)
        gaussian = first
        for k, readings in enumerate(y):
            if k:
                gaussian = self._predict(joint, gaussian, u[k - 1], u[k])
            read = joint.read(u[k])
            gaussian, innovations = _correct(gaussian, self.propagate(read, *gaussian), readings, noise_root)
            gaussian = Gaussian(gaussian.mean, self._narrowed(gaussian.root))
            joint.require_bounded(gaussian.mean)
            gaussian.mean[: joint.states] = joint.model.project(gaussian.mean[: joint.states])
            values, jacobian = read.linearised(gaussian.mean)
            std = np.linalg.norm(jacobian @ gaussian.root, axis=1)
            yield Posterior(values, std, innovations, *joint.parameters(gaussian))

    def _predict(self, joint: Joint, gaussian: Gaussian, known_before: Array, known_after: Array) -> Gaussian:
        """The time update. The free values' random steps join the argument, since they act within the step."""
        mean = np.append(gaussian.mean, np.zeros(len(joint.step_std)))
        rows, columns = gaussian.root.shape
        root = padded(gaussian.root, *joint.step_root.shape)
        root[rows:, columns:] = joint.step_root
        moved = self.propagate(joint.step(known_before, known_after), mean, root)
        return Gaussian(moved.mean, self.reduced(finite(np.hstack([moved.linear, moved.rest, joint.process_root]))))


def _correct(gaussian: Gaussian, expected: Propagated, readings: Array, noise_root: Array) -> tuple[Gaussian, Array]:
    """The measurement update in square-root form: the posterior, and the whitened innovations of the sensors seen.

    The reflections that triangulate the first row of [[noise, H root], [0, root]] make of it
    [[innovations' root, 0], [whitened gain, new root]].
    """
    seen = np.flatnonzero(~np.isnan(readings))
    count = len(seen)
    if not count:
        return Gaussian(finite(gaussian.mean), gaussian.root), np.zeros(0)
    noise = np.hstack([noise_root[seen], expected.rest[seen]])
    stacked = padded(noise, *gaussian.root.shape)
    stacked[:count, noise.shape[1] :] = expected.linear[seen]
    stacked[count:, noise.shape[1] :] = gaussian.root
    reflections, blocks, _ = dgeqrt(min(QR_BLOCK, count), finite(stacked)[:count].T)
    reflected, _ = dgemqrt(reflections, blocks, stacked[count:].T, trans="T")
    residual = readings[seen] - expected.mean[seen]
    innovation = dtrsv(reflections[:count].T, residual, lower=True)
    return Gaussian(finite(gaussian.mean + innovation @ reflected[:count]), reflected[count:].T), innovation


def _triangular(root: Array) -> Array:
    """A lower triangular root of the same covariance. At a filter's sizes `scipy.linalg.qr` takes twice as long."""
    size = min(root.shape)
    if not size:
        return root[:, :0]
    return np.tril(dgeqrt(min(QR_BLOCK, size), root.T)[0][:size].T)
