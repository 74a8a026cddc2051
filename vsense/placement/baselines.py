"""The layouts that a placement has to beat: even spacing, and random sets."""

from itertools import combinations, cycle
from math import comb

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream


def even_sets(positions: Array, kinds: Array, count: int) -> list[list[int]]:
    """The usual ways to space `count` sensors evenly: all of one type, or with the types taking turns.

    The sensors go to the middles of equal parts of the candidates' span, to their far ends, or from end to end. For
    four of eight floors that is 1, 3, 5, 7; or 2, 4, 6, 8; or 1, 3, 6, 8.

    Args:
        positions: Of the candidates, (candidates, 3), in m. If they are NaN, the candidates' order stands for them.
        kinds: A number for each candidate's type, (candidates,).
        count: At most the number of candidates.
    """
    types = np.unique(kinds).tolist()
    mixes = [[kind] for kind in types if np.count_nonzero(kinds == kind) >= count]
    if len(types) > 1:
        mixes.append(types)
    along = _share_of_span(positions, kinds)
    places = len(kinds) / len(types)
    far_ends = np.arange(1, count + 1) * places / count - 1
    middles = far_ends - (places / count - 1) / 2
    spacings = [middles / max(places - 1, 1), far_ends / max(places - 1, 1), np.linspace(0, 1, count)]
    return [_nearest(along, kinds, mix, stations) for mix in mixes for stations in spacings]


def _share_of_span(positions: Array, kinds: Array) -> Array:
    """Where each candidate lies among those of its type, from 0 to 1 along the coordinate in which they spread most."""
    along = np.zeros(len(kinds))
    for kind in np.unique(kinds):
        own = positions[kinds == kind]
        coordinate = np.arange(len(own)) if np.isnan(own).any() else own[:, np.argmax(np.ptp(own, axis=0))]
        along[kinds == kind] = (coordinate - coordinate.min()) / (np.ptp(coordinate) or 1.0)
    return along


def _nearest(along: Array, kinds: Array, mix: list[int], stations: Array) -> list[int]:
    """For each station the nearest free candidate of the type whose turn it is, or of any if that has none left."""
    chosen = list[int]()
    for station, kind in zip(stations, cycle(mix), strict=False):
        distances = np.abs(along - station).round(9) + 2 * (kinds != kind)
        distances[chosen] = np.inf
        chosen.append(int(np.argmin(distances)))
    return sorted(chosen)


def random_sets(size: int, count: int, most: int) -> list[list[int]]:
    """Sets of `count` among `size` candidates: all that there are, or a random sample of `most` of them."""
    if comb(size, count) <= most:
        return [list(each) for each in combinations(range(size), count)]
    random = random_stream(0, "placement.baselines")
    return [random.choice(size, count, replace=False).tolist() for _ in range(most)]
