"""What a study's page says of all its cases: which have warnings, which fail, and which are best."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from vsense.report.flags import flagged, warnings_of
from vsense.report.scores import first_reason, main_score, mean, score_scale, score_words
from vsense.report.text import number
from vsense.report.words import describe, target_title
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline

MOST_REASONS = 30
"""Rarer warnings and failures are only counted."""
BEST_CASES = 3
"""How many are listed for each target."""

Rows = list[list[str]]


class Counts(NamedTuple):
    """The cases of a study, without those that it excludes."""

    cases: int
    working: int
    flagged: int


def count_cases(cube: xr.Dataset) -> Counts:
    status = cube["status"].values
    return Counts(int((status != EXCLUDED).sum()), int((status == "ok").sum()), int(flagged(cube).sum()))


def warned_cases(cube: xr.Dataset) -> Rows:
    """For each warning, the commonest first: how many cases have it, its text, and the first of them."""
    return _by_reason(cube, (text.splitlines() for text in warnings_of(cube).values.flat), "warnings")


def failed_cases(cube: xr.Dataset) -> Rows:
    """For each reason why cases cannot work, the commonest first: their number, the reason, and the first of them."""
    reasons = ([] if status in ("ok", EXCLUDED) else [status] for status in cube["status"].values.flat)
    return _by_reason(cube, reasons, "reasons")


def _by_reason(cube: xr.Dataset, reasons_by_case: Iterable[list[str]], plural: str) -> Rows:
    cases: dict[str, list[int]] = {}
    for case, reasons in enumerate(reasons_by_case):
        for reason in reasons:
            cases.setdefault(reason, []).append(case)
    ranked = sorted(cases, key=lambda reason: -len(cases[reason]))
    status = cube["status"]
    rows = [
        [str(len(cases[reason])), reason, describe(cube, _index(status, cases[reason][0]))]
        for reason in ranked[:MOST_REASONS]
    ]
    rest = ranked[MOST_REASONS:]
    if rest:
        count = len({case for reason in rest for case in cases[reason]})
        rows.append([str(count), f"{len(rest)} other {plural}, which the cube holds", ""])
    return rows


def best_cases(cube: xr.Dataset) -> Rows:
    """For each target its lowest errors: the target, the score, its value and the case.

    Seeds are averaged, since a lucky one is no setting. A setting that fails or is flagged for any seed is left out.
    A campaign has no best case, since its files are no settings either.
    """
    if any(axis.get("files") and len(axis["labels"]) > 1 for axis in Outline.of(cube).axes):
        return []
    seeds = cube.attrs["random_axes"]
    is_sound = (first_reason(cube["status"], seeds) == "ok") & ~flagged(cube, seeds)
    rows = []
    for target, unit in zip(cube["target"].values.tolist(), cube["unit"].values.tolist(), strict=True):
        one = cube.sel(target=target)
        score = main_score(one)
        values = mean(one[score].compute(), seeds).where(is_sound)
        flat = values.values.ravel()
        best = [case for case in np.argsort(flat, kind="stable")[:BEST_CASES] if np.isfinite(flat[case])]
        scale = score_scale(score, unit, flat[best])
        for case in best:
            what = [target_title(cube, target), scale.title(score_words(score))]
            rows.append([*what, number(scale(flat[case])), describe(cube, _index(values, case))])
    return rows


def _index(values: xr.DataArray, case: int) -> dict[str, int]:
    """The position along each axis of the case that comes at this place in the flattened array."""
    return dict(zip(map(str, values.dims), map(int, np.unravel_index(case, values.shape)), strict=True))
