"""What a study's page says of all its cases: which have warnings, and which fail."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from vsense.report.flags import flagged, tally_of
from vsense.report.words import describe
from vsense.studies.exclusion import EXCLUDED

MOST_REASONS = 30
"""Rarer failures are only counted."""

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
    """For each code, the commonest first: how many cases have it, the code, its sentences, and the first such case."""
    return [
        [str(len(group.cases)), group.shown_code, group.example, describe(cube, _index(cube["status"], group.cases[0]))]
        for group in tally_of(cube).groups
    ]


def failed_cases(cube: xr.Dataset) -> Rows:
    """For each reason why cases cannot work, the commonest first: their number, the reason, and the first of them."""
    cases: dict[str, list[int]] = {}
    for case, reason in enumerate(cube["status"].values.flat):
        if reason not in ("ok", EXCLUDED):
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
        rows.append([str(count), f"{len(rest)} other reasons, which the cube holds", ""])
    return rows


def _index(values: xr.DataArray, case: int) -> dict[str, int]:
    """The position along each axis of the case that comes at this place in the flattened array."""
    return dict(zip(map(str, values.dims), map(int, np.unravel_index(case, values.shape)), strict=True))
