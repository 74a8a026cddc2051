"""Draws of several uncertain keys. Every design is a sequence, so that a larger count starts with the smaller one."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.settings import Pair, Settings
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream

Method = Literal["sobol", "latin_hypercube", "random"]
Indices = Literal["sobol", "morris"]
MORRIS_LEVELS = 4
"""They are evenly spaced in a key's quantiles, from 0 to 1."""
MORRIS_TAIL = 0.005
"""A distribution without ends has its outer levels at this quantile, and at one minus it."""
EDGE = 1e-9
"""Quantiles keep this far from 0 and 1, where a normal distribution has no value."""


class Distribution(Settings):
    """How uncertain one key is, in its own unit. Give exactly one of these."""

    uniform: Pair | None = None
    """The least and the largest value."""
    log_uniform: Pair | None = None
    """The least and the largest value, with every ratio between them equally likely."""
    normal: Pair | None = None
    """The mean and the standard deviation."""
    log_normal: Pair | None = None
    """The median, and the standard deviation of the natural logarithm."""
    triangular: Annotated[list[float], Field(min_length=3, max_length=3)] | None = None
    """The least, the likeliest and the largest value."""

    @model_validator(mode="after")
    def _is_one_distribution(self) -> Self:
        given = {name: numbers for name, numbers in self if numbers is not None}
        if len(given) != 1:
            raise InputError(f"give exactly one of: {', '.join(type(self).model_fields)}")
        ((name, numbers),) = given.items()
        if name.startswith("log") and numbers[0] <= 0:
            raise InputError("its values must be positive", name)
        if name.endswith("normal"):
            if numbers[1] <= 0:
                raise InputError("its standard deviation must be positive", name)
        elif numbers != sorted(numbers) or numbers[0] == numbers[-1]:
            raise InputError("its values must rise", name)
        return self

    def values_at(self, quantiles: Array, tail: float = EDGE) -> Array:
        """The inverse of its distribution function. One without ends is cut off at the quantile `tail` on each side."""
        from scipy import stats

        if self.uniform:
            low, high = self.uniform
            distribution = stats.uniform(low, high - low)
        elif self.log_uniform:
            distribution = stats.loguniform(*self.log_uniform)
        elif self.normal:
            distribution = stats.norm(*self.normal)
        elif self.log_normal:
            median, spread = self.log_normal
            distribution = stats.lognorm(spread, scale=median)
        else:
            low, likeliest, high = self.triangular or []
            distribution = stats.triang((likeliest - low) / (high - low), low, high - low)
        if self.normal or self.log_normal:
            quantiles = np.clip(quantiles, tail, 1 - tail)
        return np.asarray(distribution.ppf(quantiles))


def cases_per_draw(indices: Indices | None, keys: int) -> int:
    """How many cases a design takes for each of its `count` draws."""
    return {None: 1, "sobol": keys + 2, "morris": keys + 1}[indices]


def design(method: Method, indices: Indices | None, count: int, keys: int, seed: int) -> Array:
    """The cases as quantiles of the keys' distributions, (cases, keys)."""
    if indices == "morris":
        return _morris_trajectories(count, keys, seed)
    if indices is None:
        return _points(method, count, keys, seed)
    first, second = np.hsplit(_points(method, count, 2 * keys, seed), 2)
    mixed = np.where(np.eye(keys, dtype=bool), second[:, None], first[:, None])
    return np.concatenate([first[:, None], second[:, None], mixed], axis=1).reshape(-1, keys)


def _points(method: Method, count: int, dimensions: int, seed: int) -> Array:
    from scipy.stats import qmc

    doublings = (count - 1).bit_length()
    if method == "random":
        return random_stream(seed, "sample").random((count, dimensions))
    if method == "sobol":
        return np.asarray(qmc.Sobol(dimensions, rng=random_stream(seed, "sample")).random_base2(doublings)[:count])
    # A plain Latin hypercube changes with its count. Each doubling of a one-dimensional Sobol sequence fills the
    # strata that are still free, so shuffling within the doublings gives one that can grow.
    columns = []
    for dimension in range(dimensions):
        random = random_stream(seed, f"sample.{dimension}")
        column = qmc.Sobol(1, rng=random).random_base2(doublings).ravel()
        for doubling in range(doublings):
            random.shuffle(column[2**doubling : 2 ** (doubling + 1)])
        columns.append(column[:count])
    return np.column_stack(columns)


def _morris_trajectories(count: int, keys: int, seed: int) -> Array:
    """Each starts at random levels, and moves every key once, in a random order.

    With p levels the step is Morris's own, p / (2 (p - 1)) of the range, which makes every level equally likely.
    """
    random = random_stream(seed, "sample")
    points = []
    for _ in range(count):
        levels = random.integers(MORRIS_LEVELS, size=keys)
        points.append(levels.copy())
        for key in random.permutation(keys):
            levels[key] = (levels[key] + MORRIS_LEVELS // 2) % MORRIS_LEVELS
            points.append(levels.copy())
    return np.array(points) / (MORRIS_LEVELS - 1)
