"""A score's words and unit, and its statistics over the sweep's axes."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.case.variables import SCORES, VARIABLES
from vsense.errors import InputError, nearest
from vsense.report.hints import Cube, CubeVariable
from vsense.report.units import Scale, readable
from vsense.report.words import in_sentence
from vsense.studies.outline import Outline

LOGARITHMIC_RATIO = 30
"""Values that span more than this factor get a logarithmic scale."""
OUTLYING_DECADES = 4
"""Values that lie this many decades from all the rest, as round-off does, do not stretch a scale."""
SAME_WITHIN = 1e-9
"""Values that differ by less than this share of their size differ by round-off."""
LOAD_WITH_INTERVAL = ("del", "del_low", "del_high")
"""The damage-equivalent load, and the ends of its 95 % interval."""


def has_values(cube: Cube, name: str) -> bool:
    """Whether any case has this variable. A cube that an earlier release stored lacks some altogether."""
    return name in cube and bool(cube[name].notnull().any())


def main_score(target: Cube) -> str:
    """The score that judges one target: its error against the reference if it has one, else its predicted error."""
    for name in "nrmse", "final_error", "predicted_nrmse":
        if has_values(target, name):
            return name
    return "predicted_std"


def require_score(score: str, outline: Outline, key: str) -> None:
    """Raise `InputError` for the view's `key` unless the study can have this score."""
    if score not in SCORES:
        raise InputError(f"unknown score '{score}'; {nearest(score, SCORES)}", key)
    if score == "deviation" and not outline.study.get("baseline"):
        raise InputError("a deviation needs the study's `baseline`", key)


def score_scale(score: str, target_unit: str, values: ArrayLike, power: int = 1) -> Scale:
    """A readable unit for a variable of the cube, given its `values` for a target whose SI unit is `target_unit`.

    With a `power` of 2, the values are the variable's squares.
    """
    if power == 2:
        return score_scale(score, target_unit, np.sqrt(values)).squared()
    sizes = np.abs(np.asarray(values, float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    typical = np.median(sizes) if sizes.size else 0.0  # One diverged case must not choose the unit.
    unit = VARIABLES[score].unit
    if unit == "({})^2":
        return readable(target_unit, np.sqrt(typical)).squared()
    return readable(unit.format(target_unit), typical)


def score_words(score: str, power: int = 1) -> str:
    """Such as "Normalised RMS error". With a `power` of 2, the words for its square."""
    words = VARIABLES[score].title
    if power == 1:
        return words
    if "standard deviation" in words:
        return words.replace("standard deviation", "variance")
    return f"Squared {in_sentence(words)}"


class Span(NamedTuple):
    """The ends of a colour scale or of an axis."""

    low: float
    high: float
    logarithmic: bool


def span(values: ArrayLike, logarithmic: bool | None = None) -> Span:
    """The range that shows the differences among `values`, which round-off neither stretches nor fills.

    Args:
        values: Of any shape. NaN and infinite ones are ignored.
        logarithmic: Whether the scale is, as far as the values allow; by default if they span a wide range.
    """
    finite = np.asarray(values, float).ravel()
    finite = finite[np.isfinite(finite)]
    if not finite.any():
        return Span(0.0, 1.0, False)
    low = finite.min()
    high = finite.max()
    if low < 0:
        logarithmic = False
    elif logarithmic is not False:
        bulk = _bulk(finite[finite > 0])
        logarithmic = logarithmic or is_wide(bulk[0], bulk[-1])
        high = bulk[-1]
        low = bulk[0] if logarithmic or low > 0 else 0.0
    size = max(abs(low), abs(high))
    if high - low <= SAME_WITHIN * size:
        return Span(low - size / 10, high + size / 10, logarithmic)
    return Span(low, high, logarithmic)


def is_wide(low: float, high: float) -> bool:
    """Whether a range suits a logarithmic scale."""
    return bool(low > 0 and high > LOGARITHMIC_RATIO * low)


def _bulk(positive: np.ndarray) -> np.ndarray:
    """In order, the half or more of the values that no gap of many decades divides; all if there is no such group."""
    ordered = np.sort(positive)
    gaps = np.flatnonzero(np.diff(np.log10(ordered)) > OUTLYING_DECADES)
    largest = max(reversed(np.split(ordered, gaps + 1)), key=len)
    return largest if 2 * len(largest) >= len(ordered) else ordered


def varying(cube: Cube) -> list[str]:
    """The sweep's axes that have more than one value."""
    return [axis for axis in cube.attrs["axes"] if cube.sizes[axis] > 1]


def combinations(cube: Cube, axes: Sequence[str]) -> list[dict[str, int]]:
    """Every combination of positions along `axes`, each ready for `isel`."""
    positions = product(*(range(cube.sizes[axis]) for axis in axes))
    return [dict(zip(axes, index, strict=True)) for index in positions]


def mean(values: CubeVariable, axes: Sequence[str]) -> CubeVariable:
    """Over `axes`, of the cases that have a value."""
    if not axes:
        return values
    return values.sum(axes, min_count=1) / values.count(axes).clip(min=1)


def first_reason(status: CubeVariable, axes: Sequence[str]) -> CubeVariable:
    """Over `axes`, "ok" if every case is, else the status of the first that is not."""
    status = status.transpose(*axes, ...)
    cases = status.values.astype(object).reshape(-1, *status.shape[len(axes) :])
    first = np.take_along_axis(cases, np.argmax(cases != "ok", axis=0, keepdims=True), axis=0)
    return status.isel(dict.fromkeys(axes, 0), drop=True).copy(data=first.reshape(first.shape[1:]))


def cause(status: str) -> str:
    """A status without its details: "diverged" for "diverged: the estimate is not finite"."""
    return status.partition(":")[0]
