"""Rank the user's choices by their error over all that nature chooses.

A choice is one combination of the user's axes, and a draw is one combination of the uncertain axes. Every choice meets
the same draws, so choices are compared in pairs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

import numpy as np
import pandas as pd
import xarray as xr

from vsense.case.variables import SCORES
from vsense.errors import InputError, nearest
from vsense.report.flags import flagged
from vsense.report.scores import SAME_WITHIN, has_values, varying
from vsense.statespace.arrays import Array
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline
from vsense.studies.uncertain import Stated, check_uncertain, input_names, is_drawn, uncertain_axes

TRUE_ERRORS = ("nrmse", "final_error")
PREDICTED_ERRORS = ("predicted_nrmse", "predicted_std")
RANKABLE = (*TRUE_ERRORS, *PREDICTED_ERRORS, "rmse", "mse", "del_error", "peak_error", "relative_deviation")
"""The scores that are better the nearer they are to zero."""
_SIGNS_OF_A_TARGET = (*RANKABLE, "reference_del")
"""A case that is asked for a target has one of these for it, even if its estimator can say nothing of it."""
BAD_QUANTILE = 0.9
"""The bad case is the next draw above this quantile, which is the worst one of up to ten."""
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Ranking:
    """The choices of a cube. Arrays count choices and draws through the product of their axes.

    Attributes:
        cube: A study's, or a part of it.
        score: The error that is ranked.
        targets: Those over which its size is averaged.
        uncertain: The axes of the draws.
        unshared: The targets that are left out, since some choice is not asked for them.
    """

    cube: xr.Dataset
    score: str
    targets: list[str]
    uncertain: list[str]
    unshared: list[str] = field(default_factory=list)

    @cached_property
    def choice_axes(self) -> list[str]:
        return [axis for axis in varying(self.cube) if axis not in self.uncertain]

    @cached_property
    def order(self) -> Array:
        """The choices, best first, without those that the study excludes altogether.

        The draws that a choice lacks may be its worst, so it comes after every choice that lacks fewer. A warning
        casts doubt on a predicted error, but not on a true one.
        """
        is_doubted = (self.warned > 0) & (self.score in PREDICTED_ERRORS)
        order = np.lexsort([self.typical, is_doubted, self.lacking])
        is_run = (self._status != EXCLUDED).any(axis=1)
        return np.asarray(order[is_run[order]])

    @cached_property
    def errors(self) -> Array:
        """(choices, draws), NaN where a case has no error for some target."""
        sizes = abs(self.cube[self.score].sel(target=self.targets))
        errors = self._by_choice(sizes.mean("target", skipna=False))
        return np.where(np.isfinite(errors) & (self._status == "ok"), errors, np.nan)

    @cached_property
    def is_compared(self) -> Array:
        """For each draw, whether any choice has an error in it."""
        return np.asarray(~np.isnan(self.errors).all(axis=0))

    @cached_property
    def filled(self) -> Array:
        """(choices, compared draws). A gap counts as the choice's worst error, or the draw's if that is more."""
        errors = self.errors[:, self.is_compared]
        worst = np.maximum.outer(np.fmax.reduce(errors, axis=1), np.fmax.reduce(errors, axis=0))
        return np.where(np.isnan(errors), worst, errors)

    @cached_property
    def typical(self) -> Array:
        return np.asarray(self.filled.mean(axis=1))

    @cached_property
    def bad_case(self) -> Array:
        return np.asarray(np.quantile(self.filled, BAD_QUANTILE, axis=1, method="higher"))

    @cached_property
    def lacking(self) -> Array:
        """For each choice, in how many of the compared draws it has no error."""
        return np.asarray(np.isnan(self.errors[:, self.is_compared]).sum(axis=1))

    @cached_property
    def warned(self) -> Array:
        """For each choice, how many of its cases have warnings."""
        return np.asarray(self._by_choice(flagged(self.cube)).sum(axis=1))

    @cached_property
    def unworkable_draws(self) -> int:
        """How many draws were run, and give no choice an error."""
        return int(((self._status != EXCLUDED).any(axis=0) & ~self.is_compared).sum())

    @cached_property
    def cost(self) -> Array | None:
        """The most that each choice's sensors cost in any draw; None if they have no cost."""
        if not has_values(self.cube, "layout_cost"):
            return None
        return np.asarray(np.fmax.reduce(self._by_choice(self.cube["layout_cost"]), axis=1))

    @cached_property
    def excess(self) -> Array:
        """(choices, compared draws): each error less that of the best choice, with round-off made zero."""
        best = self.filled[self.order[0]]
        excess = self.filled - best
        return np.where(np.abs(excess) <= SAME_WITHIN * best, 0.0, excess)

    @cached_property
    def told_apart(self) -> Array:
        """For each choice, whether a paired t-test finds it worse than the best.

        Cases that share a seed or a file are not independent. So where there are such axes, the test must pass along
        each of them, on the means over all other axes.
        """
        outline = Outline.of(self.cube)
        drawn = [axis["name"] for axis in outline.axes if axis["name"] in self.uncertain and is_drawn(axis, outline)]
        samples = [self.means_along(axis, self.excess) for axis in drawn] or [self.excess]
        return np.asarray(np.all([_is_positive(sample) for sample in samples], axis=0))

    def means_along(self, axis: str, values: Array) -> Array:
        """Of `values` (rows, compared draws), the mean at each place along an uncertain axis that has such draws."""
        places = self.places_along(axis)
        sums = pd.DataFrame(values.T).groupby(places).sum(skipna=False)
        return np.asarray(sums.to_numpy().T / np.unique(places, return_counts=True)[1])

    def places_along(self, axis: str) -> Array:
        """Where along an uncertain axis each compared draw lies."""
        places = np.unravel_index(np.flatnonzero(self.is_compared), self._shape(self.uncertain))
        return places[self.uncertain.index(axis)]

    def index(self, choice: int) -> dict[str, int]:
        """A choice's position along each of the user's axes."""
        positions = np.unravel_index(choice, self._shape(self.choice_axes))
        return dict(zip(self.choice_axes, map(int, positions), strict=True))

    def frame(self) -> pd.DataFrame:
        """As `rank` gives it."""
        columns = {
            "typical": self.typical,
            "bad_case": self.bad_case,
            "draws": self.filled.shape[1] - self.lacking,
            "lacking": self.lacking,
            "flagged": self.warned,
            "worse_in": (self.excess > 0).sum(axis=1),
            "told_apart": self.told_apart,
        }
        if self.cost is not None:
            columns["cost"] = self.cost
        frame = pd.DataFrame(columns)
        labels = [self.cube[axis].values for axis in self.choice_axes]
        if len(labels) == 1:
            frame.index = pd.Index(labels[0], name=self.choice_axes[0])
        elif labels:
            frame.index = pd.MultiIndex.from_product(labels, names=self.choice_axes)
        frame = frame.iloc[self.order]
        frame.attrs = {"score": self.score, "targets": self.targets, "uncertain": self.uncertain}
        return frame

    @cached_property
    def _status(self) -> Array:
        return self._by_choice(self.cube["status"])

    def _shape(self, axes: Sequence[str]) -> list[int]:
        return [self.cube.sizes[axis] for axis in axes]

    def _by_choice(self, values: xr.DataArray) -> Array:
        """One value per case, as (choices, draws)."""
        ordered = values.transpose(*self.choice_axes, *self.uncertain, ...)
        return ordered.values.reshape(prod(self._shape(self.choice_axes)), -1)


def _is_positive(samples: Array) -> Array:
    """For each row, whether the confidence interval of its mean lies above zero."""
    from scipy.special import stdtrit

    count = samples.shape[1]
    if count < 2:
        return np.zeros(len(samples), bool)
    half_width = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * samples.std(axis=1, ddof=1) / np.sqrt(count)
    return np.asarray(samples.mean(axis=1) > half_width)


def ranking_of(
    cube: xr.Dataset, score: str | None = None, targets: Sequence[str] = (), uncertain: Stated | None = None
) -> Ranking | None:
    """The ranking by the first error that some case has. The arguments are those of `rank`.

    None if no case that works has it for all targets, as when the choices estimate different things.
    """
    axes = [axis for axis in uncertain_axes(Outline.of(cube), uncertain) if cube.sizes[axis] > 1]
    scores = [score] if score else [*TRUE_ERRORS, *PREDICTED_ERRORS]
    groups = [list(targets)] if targets else _judged_groups(cube)
    unshared = []
    for group in groups:
        if not targets:
            shared = _asked_of_every_choice(cube, group, axes)
            unshared += [target for target in group if target not in shared]
            group = shared
        for name in scores:
            scored = [target for target in group if name in cube and cube[name].sel(target=target).notnull().any()]
            if not scored:
                continue
            if SCORES[name].unit != "1":  # Unlike units have no mean.
                units = cube["unit"].sel(target=scored).values
                scored = [target for target, unit in zip(scored, units, strict=True) if unit == units[0]]
            ranking = Ranking(cube, name, scored, axes, unshared)
            return ranking if ranking.is_compared.any() else None
    return None


def _judged_groups(cube: xr.Dataset) -> list[list[str]]:
    """What the study is about: its targets and parameters, or failing those its unknown inputs."""
    names = cube["target"].values.tolist()
    outline = Outline.of(cube)
    if outline.study.get("judge_inputs"):
        return [names]
    inputs = input_names(outline)
    return [[name for name in names if name not in inputs], [name for name in names if name in inputs]]


def _asked_of_every_choice(cube: xr.Dataset, targets: list[str], uncertain: list[str]) -> list[str]:
    """Those of the targets that each working choice has in some draw. One that adds a target must not win by that."""
    signs = cube[[name for name in _SIGNS_OF_A_TARGET if name in cube]].notnull() & (cube["status"] == "ok")
    is_asked = signs.to_dataarray("sign").any(["sign", *uncertain])
    works = is_asked.any("target")
    is_shared = (is_asked | ~works).all(works.dims)
    return [target for target in targets if is_shared.sel(target=target)]


def rank(
    cube: xr.Dataset,
    *,
    score: str | None = None,
    target: str | Sequence[str] | None = None,
    uncertain: Stated | None = None,
) -> pd.DataFrame:
    """The user's choices, best first, by their error over the uncertain axes. It is the ranking on the study's page.

    Args:
        cube: A study's cube, or a part of it, such as `cube.sel(noise=0.02)`.
        score: The error whose size is ranked, such as `del_error`. By default it is `nrmse`, or without a reference
            the predicted one.
        target: The names over which the error is averaged; by default the targets that all choices have.
        uncertain: The axes that nature chooses, in place of the study's key of that name.

    Returns:
        A row for each choice, indexed by the user's axes. `typical` is the mean error over the draws, and `bad_case`
        the one that nine in ten do not exceed. `draws` counts those in which the choice has an error, `lacking` those
        in which only others have one, and `flagged` those with warnings. `worse_in` counts the draws in which it is
        worse than the first row, and `told_apart` says whether that is significant. `cost` is that of its sensors,
        if they have one.

    Example:
        >>> ranking = vsense.rank(vsense.open_cube("monopile-record-free"))
        >>> ranking.index.tolist()  # The gauge's heights in m, best first.
        [64, 20]
    """
    cube = _with_all_axes(cube)
    targets = [target] if isinstance(target, str) else list(target or ())
    known = cube["target"].values.tolist()
    for name in targets:
        if name not in known:
            raise InputError(f"unknown target '{name}'; {nearest(name, known)}")
    if score and score not in RANKABLE:
        raise InputError(f"'{score}' is no error to rank by; {nearest(score, RANKABLE)}")
    if isinstance(uncertain, str):
        uncertain = [uncertain]
    check_uncertain(uncertain or (), cube.attrs["axes"])
    ranking = ranking_of(cube, score, targets, uncertain)
    if ranking is None:
        raise InputError(f"no case that works has {score or 'an error'} for all of these targets")
    if targets and ranking.targets != targets:
        others = ", ".join(name for name in targets if name not in ranking.targets)
        raise InputError(f"{ranking.score} is lacking, or is in another unit, for: {others}")
    return ranking.frame()


def _with_all_axes(cube: xr.Dataset) -> xr.Dataset:
    """The scores in memory. An axis or the target that a selection has dropped comes back with a length of one."""
    if not isinstance(cube, xr.Dataset) or "axes" not in cube.attrs:
        raise InputError("give a study's cube, as vsense.run and vsense.open_cube return it")
    wanted = [name for name in (*_SIGNS_OF_A_TARGET, "status", "warnings", "layout_cost") if name in cube]
    cube = cube[wanted].compute()
    cube = cube.expand_dims([axis for axis in cube.attrs["axes"] if axis not in cube.dims])
    if "target" not in cube.dims:
        scores = {name: cube[name].expand_dims("target") for name in _SIGNS_OF_A_TARGET if name in cube}
        unit = cube["unit"].item()
        cube = cube.drop_vars(["target", "unit"]).assign(scores).assign_coords(unit=("target", [unit]))
    return cube
