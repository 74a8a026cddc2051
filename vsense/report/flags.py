"""Cases that work but have warnings. They are marked wherever their scores appear."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from vsense.quality.tally import Tally

if TYPE_CHECKING:
    import xarray as xr

MARK = "†"
"""Follows a flagged case's number in a table."""
MARK_MEANING = f"{MARK} This case has warnings."


def warnings_of(cube: xr.Dataset) -> xr.DataArray:
    """Each case's warnings, one a line. A cube from before there were warnings has none."""
    if "warnings" in cube:
        return cube["warnings"].compute().astype(object)
    return cube["status"].copy(data=np.full(cube["status"].shape, "", object))


def tally_of(cube: xr.Dataset) -> Tally[int]:
    """The warnings by code. A case is its place in the flattened cube."""
    sentences = warnings_of(cube).values.ravel()
    codes = cube["warning_codes"].values.ravel() if "warning_codes" in cube else np.full(len(sentences), "")
    tally = Tally[int]()
    for case in np.flatnonzero(sentences != "").tolist():
        tally.add(case, sentences[case].splitlines(), codes[case].split())
    return tally


def flagged(cube: xr.Dataset, averaged: Sequence[str] = ()) -> xr.DataArray:
    """Whether each case has warnings; over the `averaged` axes, whether any has."""
    return (warnings_of(cube) != "").any(averaged)


def gathered_warnings(cube: xr.Dataset, averaged: Sequence[str]) -> xr.DataArray:
    """Over the `averaged` axes, the distinct warnings of all cases, one a line."""
    warnings = warnings_of(cube).transpose(..., *averaged)
    if not averaged:
        return warnings
    kept = warnings.isel(dict.fromkeys(averaged, 0), drop=True)
    groups = warnings.values.reshape(kept.size, -1)
    texts = ["\n".join(dict.fromkeys(line for case in group for line in case.splitlines())) for group in groups]
    return kept.copy(data=np.array(texts, object).reshape(kept.shape))
