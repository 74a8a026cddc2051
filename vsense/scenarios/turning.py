"""Targets that stay fixed on the compass while the model turns, as a tower's model does with its nacelle."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from vsense.filtering.results import Estimate
from vsense.records.outputs import Target
from vsense.statespace.arrays import Array
from vsense.structures.point import Directed, Point

AnyDirected = TypeVar("AnyDirected", bound=Directed)
COMPANION_TURNS = (90.0, 45.0)
"""In degrees. A target and its quarter turn give its value at any heading, and the eighth turn their covariance."""


def turned(member: AnyDirected, angle: float) -> AnyDirected:
    """A sensor, target or load as a model sees it that has turned clockwise by `angle` degrees.

    What has no compass heading turns with the model, and is returned as it is.
    """
    if member.heading is None:
        return member
    changes: dict[str, object] = {"heading": (member.heading - angle) % 360}
    if isinstance(member, Point):
        for key in "plus", "minus":
            changes[key] = [
                term if term.heading is None else term.model_copy(update={"heading": (term.heading - angle) % 360})
                for term in getattr(member, key)
            ]
    return member.model_copy(update=changes)


def with_companions(targets: dict[str, Target]) -> dict[str, Target]:
    """`targets`, then those with a heading again, once for each of `COMPANION_TURNS`."""
    companions = {
        f"{name} turned by {angle:g}": turned(target, angle)
        for angle in COMPANION_TURNS
        for name, target in targets.items()
        if target.heading is not None
    }
    return targets | companions


def turned_back(estimate: Estimate, targets: dict[str, Target], turn: Array) -> Estimate:
    """The estimate of `targets`, from that of `with_companions(targets)` on a model that turns.

    Args:
        turn: How far the model has turned clockwise from where `targets` have it, in rad: (samples,).
    """
    fixed = np.flatnonzero([target.heading is not None for target in targets.values()])
    quarter = len(targets) + np.arange(len(fixed))
    eighth = quarter + len(fixed)
    cosine = np.cos(turn)[:, None]
    sine = np.sin(turn)[:, None]

    mean = estimate.mean.copy()
    mean[:, fixed] = cosine * mean[:, fixed] + sine * mean[:, quarter]
    variance = estimate.std**2
    covariance = variance[:, eighth] - (variance[:, fixed] + variance[:, quarter]) / 2
    mixed = cosine**2 * variance[:, fixed] + sine**2 * variance[:, quarter] + 2 * cosine * sine * covariance
    # The three variances are those of one 2 x 2 covariance, so only rounding can take this below zero.
    variance[:, fixed] = np.maximum(mixed, 0)

    companions = np.concatenate([quarter, eighth])
    std = np.sqrt(np.delete(variance, companions, axis=1))
    return replace(estimate, mean=np.delete(mean, companions, axis=1), std=std, covariance=None, steady=None)
