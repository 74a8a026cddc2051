"""A measured case's fatigue under other settings than it was computed with, from the cycles that it has kept."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vsense.case.scoring import fatigue_scores
from vsense.fatigue.damage import Fatigue, FatigueCounter
from vsense.fatigue.kept import unpacked
from vsense.statespace.arrays import Array


def rescore(header: dict[str, Any], arrays: Mapping[str, Array], fatigue: Fatigue) -> None:
    """Replace the scores of fatigue in a case's header.

    Args:
        header: As the case stored it.
        arrays: Its `PACKED` cycles.
        fatigue: The settings that the study has now.
    """
    scores = header["scores"]
    names = header["labels"]["target"]
    kept = unpacked(arrays)
    factors = []
    fresh: dict[str, list[float]] = {}
    for column, (estimate, reference) in enumerate(zip(kept[::2], kept[1::2], strict=True)):
        name = names[column]
        section, _ = scores.get("sections", {}).get(name, (None, None))
        factors.append(fatigue.factor(name, header["units"][name], section))
        counters = [cycles.count(FatigueCounter(fatigue, factors[-1])) for cycles in (estimate, reference)]
        reach = scores["del_high"][column] / (scores["del"][column] or np.nan)
        for score, value in fatigue_scores(counters[0], counters[1], reach).items():
            fresh.setdefault(score, [np.nan] * len(names))[column] = float(value)
    for score in "damage", "reference_damage":
        scores.pop(score, None)
    scores |= fresh
    scores["record"] |= {"fatigue": fatigue.model_dump(exclude_defaults=True), "stress_factors": factors}
