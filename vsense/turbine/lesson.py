"""What the files of turbines with gauges say of the loads' priors and of the rotor's tables, pooled."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vsense.case.survey import held
from vsense.settings import Settings, Vector
from vsense.statespace.arrays import Array
from vsense.turbine.priors import REFERENCE_WIND, Trend, usual_trend
from vsense.turbine.rotor import Rotor

CORRECTIONS = ("thrust_factor", "thrust_offset", "shear_exponent", "idling_drag_area")
"""The keys of a rotor that are learnt. Its loads are linear in them."""
EXPONENT_SPREAD = 0.5
"""How far a trend's exponent may be from the usual one."""
FIRST_SCATTER = 0.15
FIRST_SEA_SCATTER = 0.4
"""The scatter of a logarithm about its trend that is assumed, with the weight of one file. The waves' size follows the
wind far less closely than the rotor's loads do."""
ROUNDS = 8
"""The scatter and the trend are fitted in turn this often."""
MOVED = 0.15
"""A lesson is kept until a median has moved by this share, or a correction by this share of its spread."""
ALWAYS_REFITTED = 16
REFIT_GROWTH = 1.25
"""Beyond so many files, the lesson is fitted anew only when their number has grown by this factor."""


class GaugedFile(NamedTuple):
    """What one sound file of a turbine with gauges shows."""

    start: float
    wind: float
    """The mean, in m/s."""
    tuned: Mapping[str, float]
    """By `Role.label`, with sizes in units of `Role.size`."""
    rotor: str
    """The `rotor_model` that the next two concern."""
    design: Array
    observed: Array
    """`design` (rows, 4) times the true `CORRECTIONS` gives this (rows,), but for errors of size 1."""


class Lesson(Settings):
    """The priors that a turbine has learnt. It has the usual ones for its size where it has learnt nothing."""

    files: int = 0
    """How many files it rests on."""
    trends: dict[str, Vector] = Field(default_factory=dict)
    """By load and key: the median in a wind of 12 m/s, the power of the wind that it goes with, and its factor."""


class Learnt(NamedTuple):
    """A lesson, with the values of the rotor's keys."""

    lesson: Lesson
    corrections: dict[str, float]


def rotor_model(rotor: Rotor) -> str:
    """A text that turbines share if the corrections of one hold for the other."""
    return rotor.model_dump_json(include={"tables", "curve", "radius"}, context={"contents": True})


def spreads(rotor: Rotor) -> Array:
    """How far each of the `CORRECTIONS` may be from the rotor's default."""
    return np.array([0.15, 5.0 * rotor.disc, 0.1, 0.01 * np.pi * rotor.radius**2])


def learn(files: Sequence[GaugedFile], rotor: Rotor, free: Sequence[str]) -> Learnt:
    """Pool the files. Later ones change the outcome only if they really move it.

    Args:
        files: In any order.
        rotor: That of the turbine which learns.
        free: Those of the `CORRECTIONS` that are to be learnt. The others keep the rotor's values.
    """
    in_order = sorted(files, key=lambda file: np.nan_to_num(file.start))
    earliest = [in_order[:count] for count in _counts(len(in_order))]
    spread = dict(zip(CORRECTIONS, spreads(rotor), strict=True))

    def corrections_have_moved(kept: dict[str, float], later: dict[str, float]) -> bool:
        return any(abs(later[key] - kept[key]) > MOVED * spread[key] for key in later)

    # Each is held by itself, since a turbine with gauges takes only the corrections.
    return Learnt(
        held(map(_lesson, earliest), _lesson_has_moved),
        held((_corrections(each, rotor, free) for each in earliest), corrections_have_moved),
    )


def _lesson_has_moved(kept: Lesson, later: Lesson) -> bool:
    if kept.trends.keys() != later.trends.keys():
        return True
    changes = []
    for label, (about, exponent, factor) in later.trends.items():
        old = Trend(*kept.trends[label])
        changes += [np.log(about / old.about), (exponent - old.exponent) / 2, np.log(factor / old.factor)]
    return bool(np.abs(changes).max(initial=0) > MOVED)


def _counts(total: int) -> Iterator[int]:
    count = min(total, 1)
    while count <= total:
        yield count
        count = count + 1 if count < ALWAYS_REFITTED else round(count * REFIT_GROWTH)


def _lesson(files: Sequence[GaugedFile]) -> Lesson:
    points = defaultdict(list)
    for file in files:
        for label, value in file.tuned.items():
            points[label].append((file.wind, value))
    trends = {}
    for label in sorted(points):
        winds, values = np.transpose(points[label])
        scatter = FIRST_SEA_SCATTER if label.startswith("waves") and label.endswith(".std") else FIRST_SCATTER
        trends[label] = [_rounded(value) for value in fitted_trend(winds, values, usual_trend(label), scatter)]
    return Lesson(files=len(files), trends=trends)


def fitted_trend(winds: Array, values: Array, usual: Trend, scatter: float) -> Trend:
    """The Bayesian line of log(value) on log(wind), with the `usual` trend and a `scatter` about it as its prior.

    Its factor is that of a further file: the scatter about the line, and the line's own uncertainty.
    """
    design = np.column_stack([np.ones(len(winds)), np.log(winds / REFERENCE_WIND)])
    prior = np.array([np.log(usual.about), usual.exponent])
    precision = np.diag([np.log(usual.factor) ** -2, EXPONENT_SPREAD**-2])
    surprise = np.log(values) - design @ prior
    gram = design.T @ design
    variance = scatter**2
    for _ in range(ROUNDS):
        covariance = np.linalg.inv(precision + gram / variance)
        shift = covariance @ design.T @ surprise / variance
        of_line = np.trace(covariance @ gram)
        squares = np.sum((surprise - design @ shift) ** 2) + of_line
        variance = (squares + scatter**2) / (len(winds) + 1)
    level, exponent = prior + shift
    return Trend(float(np.exp(level)), float(exponent), float(np.exp(np.sqrt(variance + of_line / len(winds)))))


def _corrections(files: Sequence[GaugedFile], rotor: Rotor, free: Sequence[str]) -> dict[str, float]:
    """By least squares, with the rotor's own values as the prior."""
    model = rotor_model(rotor)
    alike = [file for file in files if file.rotor == model]
    values = np.array([getattr(rotor, key) for key in CORRECTIONS])
    if alike:
        design = np.vstack([file.design for file in alike])
        misfit = np.concatenate([file.observed for file in alike]) - design @ values
        spread = spreads(rotor) * np.isin(CORRECTIONS, free)
        scaled = design * spread
        values = values + spread * np.linalg.solve(scaled.T @ scaled + np.eye(len(values)), scaled.T @ misfit)
    found = dict(zip(CORRECTIONS, values, strict=True))
    found["idling_drag_area"] = max(found["idling_drag_area"], 0.0)
    return {key: _rounded(found[key]) for key in free}


def _rounded(value: float) -> float:
    """So that another machine's rounding errors give the same keys."""
    return float(f"{value:.3g}")
