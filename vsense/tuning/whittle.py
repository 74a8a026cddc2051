"""The most probable parameters of a spectrum, by Fisher scoring on Whittle's likelihood with log-normal priors.

In each frequency band the sensors' spectral matrix is a sum of independent sources,

    S = fixed + sum_c v_c g_c g_c^H

where g_c is the sensors' response to source c and v_c its density, which depends on the parameters. With I the
band's periodogram, averaged over n values, and D the derivatives of v by the parameters' logarithms:

    cost        = sum over bands of n (log det S + trace(S^-1 I))
    gradient    = sum over bands of n D' (g^H S^-1 g - g^H S^-1 I S^-1 g)
    information = sum over bands of n D' |G^H S^-1 G|^2 D
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vsense.signals.periodogram import Periodogram
from vsense.statespace.arrays import Array, nonzero
from vsense.tuning.log_normal import LogNormal

MOST_STEPS = 100
LONGEST_STEP = 1.5
"""No logarithm changes by more than this at once."""
CONVERGED = 0.02
"""The search ends when a step gains less log-probability than this."""


class Sources(NamedTuple):
    """What a spectrum is made of at some parameters, in b bands, for m sensors, c sources and k + j parameters."""

    responses: Array
    """The sensors' response to each source, (b, m, c)."""
    densities: Array
    """(b, c)"""
    slopes: Callable[[], Array]
    """Gives the densities' derivatives by the logarithms of the first k parameters, (b, c, k)."""
    changes: Callable[[], Array] | None = None
    """Gives S's derivatives by the logarithms of the last j parameters, which change the responses: (b, j, m, m)."""


class Likelihood:
    """Whittle's likelihood of a periodogram.

    Args:
        data: The periodogram, of b bands and m sensors.
        fixed: The part of the spectral matrix that no parameter changes, (b, m, m).
        sources: The rest, as a function of the parameters.
    """

    def __init__(self, data: Periodogram, fixed: Array, sources: Callable[[Array], Sources]) -> None:
        # Each sensor is divided by its own size, so that units cannot affect the search.
        size = np.sqrt(nonzero((data.power + fixed).diagonal(0, 1, 2).real.mean(axis=0)))
        self.weights = data.seen / size
        self.pairs = self.weights[:, :, None] * self.weights[:, None, :]
        self.fixed = fixed * self.pairs + np.eye(len(size)) * ~data.seen[:, None, :]
        self.power = data.power * self.pairs
        self.count = data.weight
        self.sources = sources

    def at(self, parameters: Array) -> tuple[float, Callable[[], tuple[Array, Array]]]:
        """The cost, and a function that gives its gradient and the Fisher information by the logarithms."""
        sources = self.sources(parameters)
        responses = sources.responses
        spectrum = (responses * sources.densities[:, None, :]) @ _adjoint(responses)
        root = np.linalg.cholesky(self.fixed + spectrum * self.pairs)
        whitening = np.linalg.inv(root)
        misfit = whitening @ self.power @ _adjoint(whitening)
        per_band = 2 * np.log(root.diagonal(0, 1, 2).real) + misfit.diagonal(0, 1, 2).real

        def derivatives() -> tuple[Array, Array]:
            both = whitening * self.weights[:, None, :]
            white = both @ responses
            unexplained = np.eye(white.shape[1]) - misfit
            by_density = np.einsum("bmc,bmc->bc", white.conj(), unexplained @ white).real
            slopes = sources.slopes()
            weighted = (slopes * self.count[:, None, None]).reshape(by_density.size, -1)
            gradient = by_density.ravel() @ weighted
            information = weighted.T @ (_squared_overlaps(white) @ slopes).reshape(weighted.shape)
            information = (information + information.T) / 2
            if sources.changes is None:
                return gradient, information

            # Each term is the inner product of two Hermitian matrices, which are flattened for it.
            bands, m, _ = white.shape
            changes = (both[:, None] @ sources.changes() @ _adjoint(both)[:, None]).reshape(bands, -1, m * m)
            outer = (white.conj()[:, :, None] * white[:, None]).reshape(bands, m * m, -1)
            cross = (changes @ outer).real.swapaxes(0, 1).reshape(-1, len(weighted)) @ weighted
            counted = (changes.conj() * self.count[:, None, None]).swapaxes(0, 1).reshape(len(cross), -1)
            own = (counted @ changes.swapaxes(1, 2).reshape(-1, len(cross))).real
            further = (counted @ unexplained.ravel()).real
            return np.append(gradient, further), np.block([[information, cross.T], [cross, own]])

        return float(self.count @ per_band.sum(axis=1)), derivatives


def most_probable(likelihood: Likelihood, hyperpriors: Sequence[LogNormal]) -> tuple[Array, float]:
    """The parameters that the periodogram and the priors make most probable, and their cost with the priors'."""
    median, factor, low, high, start = np.array(hyperpriors, float).T
    free = np.flatnonzero(factor > 1)
    if not free.size:
        return median, likelihood.at(median)[0]
    precision = np.log(factor[free]) ** -2
    with np.errstate(divide="ignore"):
        lowest = np.log(low[free] / median[free])
    highest = np.log(high[free] / median[free])

    def parameters(logarithms: Array) -> Array:
        values = median.copy()
        values[free] *= np.exp(logarithms)
        return values

    def posterior(logarithms: Array) -> tuple[float, Callable[[], tuple[Array, Array]]]:
        cost, derivatives = likelihood.at(parameters(logarithms))
        return cost + float(precision @ logarithms**2) / 2, derivatives

    point = np.clip(np.nan_to_num(np.log(start[free] / median[free])), lowest, highest)
    cost, derivatives = posterior(point)
    for _ in range(MOST_STEPS):
        gradient, information = derivatives()
        gradient = gradient[free] + precision * point
        information = information[np.ix_(free, free)] + np.diag(precision)
        moving = ~(((point <= lowest) & (gradient > 0)) | ((point >= highest) & (gradient < 0)))
        gained = 0.0
        refused = point
        for radius in LONGEST_STEP / 4.0 ** np.arange(5):
            step = np.zeros(len(free))
            step[moving] = _bounded_step(gradient[moving], information[np.ix_(moving, moving)], radius)
            trial = np.clip(point + step, lowest, highest)
            if np.array_equal(trial, refused):  # The step was within this radius already.
                continue
            trial_cost, trial_derivatives = posterior(trial)
            if trial_cost < cost:
                gained = cost - trial_cost
                point = trial
                cost = trial_cost
                derivatives = trial_derivatives
                break
            refused = trial
        if gained < CONVERGED:
            break
    return parameters(point), cost


def _bounded_step(gradient: Array, information: Array, radius: float) -> Array:
    """Newton's step, with Levenberg's damping raised for each parameter until it moves by `radius` at most."""
    damping = np.zeros(len(gradient))
    step = damping
    for _ in range(30):
        matrix = information + np.diag(damping)
        inverse = np.linalg.inv(matrix)
        step = -inverse @ gradient
        excess = np.abs(step) / radius
        if excess.max(initial=0) <= 1.1:
            break
        damping = damping + np.maximum(excess - 1, 0) / inverse.diagonal()
    return np.clip(step, -1.1 * radius, 1.1 * radius)


def _squared_overlaps(vectors: Array) -> Array:
    """For complex `vectors` W (b, m, c), a real matrix (b, c, c) whose symmetric part is |W^H W|^2.

    The real part of W^H W is symmetric and its imaginary part antisymmetric, so the square of their sum serves. That
    takes half the products and a fifth of the memory.
    """
    left = np.concatenate([vectors.real, vectors.imag], axis=1)
    right = np.concatenate([vectors.real + vectors.imag, vectors.imag - vectors.real], axis=1)
    sums = left.swapaxes(1, 2) @ right
    return np.asarray(np.square(sums, out=sums))


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(1, 2)
