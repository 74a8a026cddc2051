"""Fatigue over all the files of a campaign."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vsense.fatigue.damage import Fatigue, Tally
from vsense.statespace.arrays import Array


def campaign_totals(headers: Sequence[Any], shape: tuple[int, ...], axis: int, targets: list[str]) -> Array:
    """The damage-equivalent load and the damage: (2, the other axes, targets). NaN if any file has no result."""
    cases = np.moveaxis(np.arange(len(headers)).reshape(shape), axis, -1)
    totals = np.full((2, *cases.shape[:-1], len(targets)), np.nan)
    for index in np.ndindex(cases.shape[:-1]):
        files = [headers[case]["scores"].get("tallies") for case in cases[index]]
        for i, (factor, _) in enumerate(files[0]["states"] if all(files) else ()):
            tally = Tally(Fatigue.model_validate(files[0]["fatigue"]), factor)
            for file in files:
                tally.follow_with(file["states"][i][1])
            totals[:, *index, targets.index(headers[cases[index][0]]["labels"]["target"][i])] = tally.totals()
    return totals
