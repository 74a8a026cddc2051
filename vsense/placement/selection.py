"""The error of the best linear estimate from a set of sensors, and the search for the set that makes it least.

In each band, independent sources s of unit variance reach the sensors as y = H s + e, where e has unit variance too,
and the targets as z = W s. Given the readings of a set, the sources keep the covariance

    P = I - H' (I + H H')^-1 H

and the targets the variance trace(W P W'). One more sensor h lowers that by |W P h'|^2 / (1 + h P h').
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsense.placement.screening import Pool
from vsense.placement.search import WORTH_A_SWAP
from vsense.statespace.arrays import Array, nonzero

ROUNDING = 1e-12
"""No sensor is trusted to leave less than this share of a variance."""


class Responses(NamedTuple):
    sensors: Array
    """H, (bands, sensors, sources)."""
    targets: Array
    """W, (bands, targets, sources)."""

    @classmethod
    def joined(cls, parts: Sequence["Responses"]) -> "Responses":
        """The bands of all parts, which have the same sensors."""
        parts = [part._with_fewest_sources() for part in parts]
        sources = max(part.sensors.shape[2] for part in parts)
        targets = max(part.targets.shape[1] for part in parts)

        def padded(rows: Array, count: int) -> Array:
            return np.pad(rows, ((0, 0), (0, count - rows.shape[1]), (0, sources - rows.shape[2])))

        return cls(
            np.concatenate([padded(part.sensors, part.sensors.shape[1]) for part in parts]),
            np.concatenate([padded(part.targets, targets) for part in parts]),
        )

    def _with_fewest_sources(self) -> "Responses":
        """Any covariance needs only as many sources as it has outputs."""
        outputs = np.hstack(self)
        if outputs.shape[2] <= outputs.shape[1]:
            return self
        triangle = _adjoint(np.asarray(np.linalg.qr(_adjoint(outputs), mode="r")))
        return Responses(*np.split(triangle, [self.sensors.shape[1]], axis=1))

    def error(self, chosen: Sequence[int]) -> float:
        """The root of the targets' summed variances, given these sensors."""
        explained = np.sum(np.abs(self.targets @ self._seen(chosen)) ** 2)
        return float(np.sqrt(max(np.sum(np.abs(self.targets) ** 2) - explained, 0.0)))

    def gains(self, chosen: Sequence[int]) -> Array:
        """By how much each further sensor would lower that sum, (sensors,)."""
        seen = self._seen(chosen)
        open_targets = self.targets - self.targets @ seen @ _adjoint(seen)
        shared = _squares(self.sensors @ _adjoint(open_targets))
        own = _squares(self.sensors) - _squares(self.sensors @ seen)
        return np.asarray(np.sum(shared / (1 + np.maximum(own, 0)), axis=0))

    def given(self, sensor: int) -> "Responses":
        """To what stays open of the sources once a sensor is read (Potter's square root of P)."""
        row = self.sensors[:, [sensor]]
        size = np.sqrt(1 + _squares(row))[:, :, None]
        removed = row / (size * (size + 1))
        return Responses(*(rows - rows @ _adjoint(row) * removed for rows in self))

    def _seen(self, chosen: Sequence[int]) -> Array:
        """V, such that P = I - V V': (bands, sources, chosen)."""
        rows = self.sensors[:, list(chosen)]
        noise = np.broadcast_to(np.eye(len(chosen)), (len(rows), len(chosen), len(chosen)))
        return np.linalg.qr(np.hstack([_adjoint(rows), noise])).Q[:, : rows.shape[2]]


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(1, 2)


def _squares(rows: Array) -> Array:
    """The squared length of each row in each band."""
    return np.asarray(np.vecdot(rows, rows).real)


def screened(pool: Pool, responses: Responses, fixed: int) -> list[int]:
    """Fill the pool one by one with the candidate that adds most to what its members tell.

    Args:
        pool: An empty one, over the candidates.
        responses: Of the `fixed` sensors, and then of the candidates.
        fixed: How many sensors are there anyway.
    """
    for sensor in range(fixed):
        responses = responses.given(sensor)
    while not pool.full:
        gains = responses.gains([])[fixed:]
        best = int(np.argmax(np.where(pool.available, gains, -np.inf)))
        pool.take(best)
        responses = responses.given(fixed + best)
    return sorted(pool.members)


@dataclass(frozen=True)
class Search:
    """Sets are lists of candidates, which are numbered from 0 after the fixed sensors.

    Attributes:
        responses: Of the fixed sensors, and then of the candidates.
        costs: Of the candidates.
        allowed: Whether each candidate may be chosen.
        budget: The most that a set may cost.
        swaps: Whether sensors are exchanged once a set is full.
    """

    responses: Responses
    costs: Array
    allowed: Array
    budget: float = np.inf
    swaps: bool = True

    @property
    def fixed(self) -> int:
        return int(self.responses.sensors.shape[1]) - len(self.costs)

    def error(self, chosen: Sequence[int]) -> float:
        return self.responses.error(self._with_fixed(chosen))

    def affords(self, chosen: Sequence[int], count: int) -> bool:
        """Whether the budget holds these sensors, and the cheapest others up to `count` in all."""
        others = np.sort(self.costs[self._free(chosen)])[: count - len(chosen)]
        if len(chosen) + len(others) < count:
            return False
        return bool(self.costs[list(chosen)].sum() + others.sum() <= self.budget * (1 + 1e-12))

    def best(self, count: int, starts: Sequence[Sequence[int]] = ()) -> list[int]:
        """The best set that filling and swapping reach from one of the `starts`, or else from nothing.

        The budget must afford `count` sensors. A start that is too dear, or is not allowed, is passed over.
        """
        usable = [start for start in starts if self.allowed[list(start)].all() and self.affords(start, count)]
        found = []
        for start in usable or [[]]:
            chosen = list(start)
            while len(chosen) < count:
                chosen.append(self._best_further(chosen, count, self._gains(chosen)))
            found.append(self._swapped(chosen, self._gains))
        return sorted(min(found, key=self.error))

    def balanced(self, chosen: Sequence[int], other: Responses, weight: float, largest_error: float) -> list[int]:
        """Swap sensors to lower error * (other error * price) ^ weight, where the price is their costs' geometric mean.

        Args:
            chosen: The set to start from.
            other: The responses that give the other error.
            weight: The share of the error that is given up for each share of those.
            largest_error: The error stays within this.
        """
        # A budget says what may be spent, so there is nothing to gain by spending less.
        prices = self.costs ** (1 / len(chosen)) if np.isinf(self.budget) else 1.0

        def with_each(responses: Responses, kept: list[int]) -> Array:
            sensors = self._with_fixed(kept)
            before = responses.error(sensors) ** 2
            return np.asarray(np.sqrt(np.maximum(before - responses.gains(sensors)[self.fixed :], ROUNDING * before)))

        def merits(kept: list[int]) -> Array:
            own = with_each(self.responses, kept)
            return np.asarray((own <= largest_error) / nonzero(own * (with_each(other, kept) * prices) ** weight))

        return sorted(self._swapped(list(chosen), merits))

    def _gains(self, chosen: list[int]) -> Array:
        return self.responses.gains(self._with_fixed(chosen))[self.fixed :]

    def _best_further(self, chosen: list[int], count: int, merits: Array) -> int:
        """The candidate of most merit that leaves enough of the budget for a set of `count`."""
        free = np.flatnonzero(self._free(chosen))
        best_first: list[int] = free[np.argsort(-merits[free], kind="stable")].tolist()
        return next(each for each in best_first if self.affords([*chosen, each], count))

    def _swapped(self, chosen: list[int], merits_beside: Callable[[list[int]], Array]) -> list[int]:
        """Put the best candidate in the place of each sensor in turn, until a whole round changes nothing."""
        unchanged = 0
        while self.swaps and unchanged < len(chosen):
            old, *others = chosen
            merits = merits_beside(others)
            new = self._best_further(others, len(chosen), merits)
            is_better = merits[new] > merits[old] * (1 + WORTH_A_SWAP)
            chosen = [*others, new if is_better else old]
            unchanged = 1 if is_better else unchanged + 1
        return chosen

    def _free(self, chosen: Sequence[int]) -> Array:
        free = self.allowed.copy()
        free[list(chosen)] = False
        return free

    def _with_fixed(self, chosen: Sequence[int]) -> list[int]:
        return [*range(self.fixed), *(self.fixed + each for each in chosen)]
