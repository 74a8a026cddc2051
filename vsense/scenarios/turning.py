"""Targets that stay fixed on the compass while the model turns, as a tower's model does with its nacelle."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from vsense.filtering.results import Estimate
from vsense.records.outputs import Target
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model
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


def with_targets_of(donor: Model, model: Model) -> Model:
    """`model`, whatever has been tuned in it, with the targets of another model of the same structure and loads."""
    changes: dict[str, Any] = {"shapes": donor.shapes}
    for key in "states", "inputs", "known", "disturbances", "modal_forces":
        if getattr(model, key) is not None:
            changes[key] = replace(getattr(model, key), target=getattr(donor, key).target)
    changes["alternatives"] = tuple(map(with_targets_of, donor.alternatives, model.alternatives))
    return replace(model, **changes)


def turned_back(estimate: Estimate, model: Model, targets: dict[str, Target], turn: Array) -> Estimate:
    """The estimate of `targets`, from that of `with_companions(targets)` on a model that turns.

    Args:
        model: The one that has `targets` alone.
        turn: How far the model has turned clockwise from where `targets` have it, in rad: (samples,).
    """
    fixed = np.flatnonzero([target.heading is not None for target in targets.values()])
    quarter = len(targets) + np.arange(len(fixed))
    eighth = quarter + len(fixed)
    companions = np.concatenate([quarter, eighth])
    cosine = np.cos(turn)[:, None]
    sine = np.sin(turn)[:, None]

    def on_compass(histories: Array) -> Array:
        found = np.delete(histories, companions, axis=1)
        found[:, fixed] = cosine * histories[:, fixed] + sine * histories[:, quarter]
        return found

    variance = estimate.std**2
    covariance = variance[:, eighth] - (variance[:, fixed] + variance[:, quarter]) / 2
    mixed = cosine**2 * variance[:, fixed] + sine**2 * variance[:, quarter] + 2 * cosine * sine * covariance
    # The three variances are those of one 2 x 2 covariance, so only rounding can take this below zero.
    variance[:, fixed] = np.maximum(mixed, 0)

    fitted = estimate.fitted and estimate.fitted._replace(model=with_targets_of(model, estimate.fitted.model))
    return replace(
        estimate,
        mean=on_compass(estimate.mean),
        std=np.sqrt(np.delete(variance, companions, axis=1)),
        unseen=None if estimate.unseen is None else on_compass(estimate.unseen),
        fitted=fitted,
        covariance=None,
        steady=None,
    )
