"""What the views of a score over the sweep's axes share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vsense.errors import InputError, nearest
from vsense.report.base import View, require_axis
from vsense.report.text import label, with_unit
from vsense.studies.outline import Outline
from vsense.studies.variables import SCORES

if TYPE_CHECKING:
    import xarray as xr

MOST_PANELS = 16


class Scored(NamedTuple):
    """One score of one target, over the axes that are not averaged."""

    target: str | None
    score: str
    title: str
    values: xr.DataArray
    spread: xr.DataArray
    """The standard deviation over the averaged axes."""
    status: xr.DataArray
    """'ok', or the first reason among the averaged cases."""
    note: str


class ScoreView(View):
    average: list[str] | None = None
    """The axes to average over, leaving out cases that cannot work; by default those of seeds."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        for axis in self.average or ():
            require_axis(axis, outline, "average")

    def averaged(self, cube: xr.Dataset, shown: Sequence[str | None] = ()) -> list[str]:
        wanted = cube.attrs["random_axes"] if self.average is None else self.average
        return [axis for axis in varying(cube) if axis in wanted and axis not in shown]


class ScoreFigure(ScoreView):
    score: str | None = None
    """By default `nrmse`; `final_error` for a parameter; or `predicted_std` for a target without a reference."""
    x: str | None = None
    """The horizontal axis. Axes that have no other role become panels."""
    log: bool | None = None
    """Whether the score's scale is logarithmic; by default if it spans more than a factor of 30."""

    @property
    def stem(self) -> str:
        return super().stem + (f"-{self.score}" if self.score and not self.name else "")

    def check_axes(self, outline: Outline, **roles: str | None) -> None:
        if self.score is not None:
            require_score(self.score, outline, "score")
        named = {key: axis for key, axis in roles.items() if axis}
        for key, axis in named.items():
            require_axis(axis, outline, key)
        if len(set(named.values())) < len(named):
            raise InputError(f"{' and '.join(named)} must be different axes", "x")

    def assign(self, cube: xr.Dataset, *roles: str | None) -> tuple[list[str | None], list[str], list[str]]:
        """An axis for each role, the axes of the panels, and those to average."""
        averaged = self.averaged(cube, roles)
        free = [axis for axis in varying(cube) if axis not in [*roles, *averaged]]
        chosen = [role or (free.pop(0) if free else None) for role in roles]
        while prod(cube.sizes[axis] for axis in free) > MOST_PANELS:
            averaged.append(free.pop())
        return chosen, free, averaged

    def scores(self, cube: xr.Dataset, averaged: list[str], shown: Sequence[str | None]) -> Iterator[Scored]:
        """One per target that has the score."""
        note = held(cube, averaged, shown)
        cube = cube.squeeze([axis for axis in cube.attrs["axes"] if cube.sizes[axis] == 1 and axis not in shown])
        status = first_reason(cube["status"], averaged)
        nothing_works = bool((status != "ok").all())
        for target in cube["target"].values if self.score is None or SCORES[self.score].dims else [None]:
            one = cube if target is None else cube.sel(target=target)
            score = self.score or ("nrmse" if nothing_works else main_score(one))
            values = (
                one[score].load() if score in one else one["status"].copy(data=np.full(one["status"].shape, np.nan))
            )
            if nothing_works or self.target or values.notnull().any():
                title = score_title(score, "" if target is None else str(one["unit"].values))
                yield Scored(target, score, title, mean(values, averaged), spread(values, averaged), status, note)

    def logarithmic(self, values: xr.DataArray) -> bool:
        positive = values.values[values.values > 0]
        if not positive.size or (values.values < 0).any():
            return False
        return bool(positive.max() > 30 * positive.min()) if self.log is None else self.log


def main_score(target: xr.Dataset) -> str:
    return next(
        (name for name in ("nrmse", "final_error") if name in target and target[name].notnull().any()), "predicted_std"
    )


def require_score(score: str, outline: Outline, key: str) -> None:
    if score not in SCORES:
        raise InputError(f"unknown score '{score}'; {nearest(score, SCORES)}", key)
    if score == "deviation" and not outline.study.get("baseline"):
        raise InputError("a deviation needs the study's `baseline`", key)


def score_title(score: str, unit: str) -> str:
    squared = f"{unit}²" if unit.isalpha() else f"({unit})²"
    return with_unit(SCORES[score].title, SCORES[score].unit.replace("({})^2", squared).format(unit))


def axis_title(cube: xr.Dataset | xr.DataArray, axis: str) -> str:
    return with_unit(axis, cube[axis].attrs.get("units", ""))


def varying(cube: xr.Dataset) -> list[str]:
    return [axis for axis in cube.attrs["axes"] if cube.sizes[axis] > 1]


def held(cube: xr.Dataset, averaged: Sequence[str], shown: Sequence[str | None] = ()) -> str:
    """Says which axes are fixed and which are averaged."""
    fixed = {axis: 0 for axis in cube.attrs["axes"] if cube.sizes[axis] == 1 and axis not in shown}
    means = [f"mean over {cube.sizes[axis]} values of {axis}" for axis in averaged]
    return "; ".join(filter(None, [describe(cube, fixed), *means]))


def describe(cube: xr.Dataset | xr.DataArray, index: dict[str, int]) -> str:
    return ", ".join(f"{axis} = {label(cube[axis].values.tolist()[i])}" for axis, i in index.items())


def combinations(cube: xr.Dataset | xr.DataArray, axes: Sequence[str]) -> list[dict[str, int]]:
    return [dict(zip(axes, index, strict=True)) for index in product(*(range(cube.sizes[axis]) for axis in axes))]


def mean(values: xr.DataArray, axes: Sequence[str]) -> xr.DataArray:
    return values.sum(axes, min_count=1) / values.count(axes).clip(min=1) if axes else values


def spread(values: xr.DataArray, axes: Sequence[str]) -> xr.DataArray:
    return mean((values - mean(values, axes)) ** 2, axes) ** 0.5


def first_reason(status: xr.DataArray, axes: Sequence[str]) -> xr.DataArray:
    status = status.compute().transpose(*axes, ...)
    cases = status.values.astype(object).reshape(-1, *status.shape[len(axes) :])
    first = np.take_along_axis(cases, np.argmax(cases != "ok", axis=0, keepdims=True), axis=0)
    return status.isel(dict.fromkeys(axes, 0), drop=True).copy(data=first.reshape(first.shape[1:]))
