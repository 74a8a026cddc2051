"""Random streams, matrices and signals."""

from hashlib import sha256

import numpy as np

from vsense.errors import InputError
from vsense.statespace.arrays import Array


def random_stream(seed: int, name: str) -> np.random.Generator:
    """A generator that depends on the seed and on the name of what is drawn, and on nothing else."""
    return np.random.default_rng([seed, int.from_bytes(sha256(name.encode()).digest()[:16])])


def wishart(mean: Array, dispersion: float, random: np.random.Generator) -> Array:
    """A positive definite matrix W with E[W] = mean and E|W - mean|^2 = dispersion^2 |mean|^2 (Bartlett's form)."""
    size = len(mean)
    spread = 1 + np.trace(mean) ** 2 / np.sum(mean**2)
    freedom = spread / dispersion**2
    if freedom < size + 1:
        raise InputError(f"above {np.sqrt(spread / (size + 1)):.3g}, a draw of this {size} x {size} matrix is singular")
    below_diagonal = np.tril(random.standard_normal((size, size)), -1)
    root = below_diagonal + np.diag(np.sqrt(random.chisquare(freedom - np.arange(size))))
    try:
        root = np.linalg.cholesky(mean) @ root
    except np.linalg.LinAlgError:
        raise InputError("a Wishart draw needs a positive definite matrix") from None
    return np.asarray(root @ root.T / freedom)


def random_phases(density: Array, count: int, dt: float, random: np.random.Generator) -> Array:
    """What `irfft` turns into `count` samples with this one-sided density per Hz, given at `rfftfreq(count, dt)`."""
    return np.asarray(np.sqrt(density * count / (2 * dt)) * np.exp(2j * np.pi * random.random(len(density))))
