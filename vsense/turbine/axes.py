"""Targets that stay fixed on the compass while the model turns, as a tower's model does with its nacelle."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from vsense.cache.store import Store
from vsense.case.blocks import Axes
from vsense.case.model import estimator_model, with_targets
from vsense.case.scenario import Scenario
from vsense.filtering.results import ErrorBudget, Estimate
from vsense.records.base import Samples
from vsense.records.outputs import Target
from vsense.records.rings import section_of
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model
from vsense.structures.point import Directed, Point

AnyDirected = TypeVar("AnyDirected", bound=Directed)
BASIS_TURNS = (0.0, 90.0, 45.0)
"""In degrees. A target and its quarter turn give its value at any heading, and the eighth turn their covariance."""


class _Section(NamedTuple):
    """Targets that differ only in their heading."""

    first: int
    """Where its three targets start in the basis."""
    indices: list[int]
    """Where its members are among the targets."""
    angles: Array
    """By how much the first member must be turned to give each, in rad."""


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


def with_targets_of(donor: Model, model: Model) -> Model:
    """`model`, whatever has been tuned in it, with the targets of another model of the same structure and loads."""
    changed = with_targets(model, lambda name, _: getattr(donor, name).target, donor.shapes, donor.modal_loads)
    return replace(changed, alternatives=tuple(map(with_targets_of, donor.alternatives, model.alternatives)))


class Sections:
    """A few targets from which all others follow, however the model turns.

    Targets that differ only in their heading are one quantity with two components. Three headings give its value and
    its variance at any other, so a section with 24 targets costs the estimator no more than that.

    Attributes:
        basis: The targets to estimate in place of the given ones.
    """

    def __init__(self, targets: Mapping[str, Target]) -> None:
        self.basis: dict[str, Target] = {}
        self._count = len(targets)
        self._sections: list[_Section] = []
        self._plain: dict[int, int] = {}
        families: dict[str, list[int]] = {}
        members = list(targets.values())
        for index, (name, target) in enumerate(targets.items()):
            if target.heading is None:
                self._plain[index] = len(self.basis)
                self.basis[name] = target
            else:
                families.setdefault(section_of(target), []).append(index)
        for indices in families.values():
            headings = np.array([members[index].heading for index in indices])
            self._sections.append(_Section(len(self.basis), indices, np.radians(headings[0] - headings)))
            for angle in BASIS_TURNS:
                self.basis[f"{list(targets)[indices[0]]} turned by {angle:g}"] = turned(members[indices[0]], angle)

    def histories(self, values: Array, turn: Array) -> Array:
        """The targets' histories from those of the basis. Further columns, such as the inputs', stay as they are.

        Args:
            values: (samples, basis + further).
            turn: How far the model has turned clockwise from where the targets have it, in rad: (samples,).
        """
        found = self._unturned(values)
        for first, indices, angles in self._sections:
            own, quarter = values[:, first : first + 2].T
            found[:, indices] = _harmonic(own, quarter, turn, angles)
        return found

    def deviations(self, std: Array, turn: Array) -> Array:
        """The targets' standard deviations from those of the basis, with the shapes of `histories`."""
        found = self._unturned(std)
        for first, indices, angles in self._sections:
            own, quarter, eighth = std[:, first : first + 3].T ** 2
            middle = (own + quarter) / 2
            variance = middle[:, None] + _harmonic(own - middle, eighth - middle, 2 * turn, 2 * angles)
            # The three variances are those of one 2 x 2 covariance, so only rounding can take this below zero.
            found[:, indices] = np.sqrt(np.maximum(variance, 0))
        return found

    def variances(self, means: Array, turn: Array) -> Array:
        """The targets' variances as means over time, from those of the basis: (basis + further,)."""
        std = np.broadcast_to(np.sqrt(means), (len(turn), len(means)))
        return np.asarray(np.mean(self.deviations(std, turn) ** 2, axis=0))

    def turned_back(self, estimate: Estimate, model: Model, turn: Array) -> Estimate:
        """The estimate of the targets, which `model` has, from that of the basis."""
        fitted = estimate.fitted and estimate.fitted._replace(model=with_targets_of(model, estimate.fitted.model))
        return replace(
            estimate,
            mean=self.histories(estimate.mean, turn),
            std=self.deviations(estimate.std, turn),
            unseen=None if estimate.unseen is None else self.histories(estimate.unseen, turn),
            fitted=fitted,
            covariance=None,
            budget=estimate.budget and ErrorBudget(*(self.variances(part, turn) for part in estimate.budget)),
            steady=None,
        )

    def _unturned(self, values: Array) -> Array:
        """An array for the targets and the further columns, in which those without a heading are filled in."""
        further = values[:, len(self.basis) :]
        found = np.empty((len(values), self._count + further.shape[1]), order="F")
        found[:, list(self._plain)] = values[:, list(self._plain.values())]
        found[:, self._count :] = further
        return found


@dataclass(frozen=True)
class NacelleAxes(Axes):
    """The axes of the nacelle during one block, in which the response to the rotor's logged loads is left out.

    Attributes:
        aligned: The scenario at the mean yaw.
        samples: The block.
        turn: How far the nacelle is from that yaw, clockwise, in rad: (samples,). None if it stands still.
        explained: The part of each estimated column that the logged loads account for: (samples, estimated).
        store: Where the structure's modes lie.
    """

    aligned: Scenario
    samples: Samples
    turn: Array | None
    explained: Array | None
    store: Store | None

    def model(self, model: Model) -> Model:
        if self.turn is None:
            return model
        reduced = self.aligned.model_copy(update={"targets": Sections(self.aligned.targets).basis})
        return with_targets_of(estimator_model(reduced, self.samples.dt, self.samples.noise, self.store), model)

    def restored(self, estimate: Estimate, model: Model) -> Estimate:
        if self.turn is not None:
            estimate = Sections(self.aligned.targets).turned_back(estimate, model, self.turn)
        if self.explained is not None:
            estimate = replace(estimate, mean=estimate.mean + self.explained)
        return estimate


def _harmonic(cosine_part: Array, sine_part: Array, turn: Array, angles: Array) -> Array:
    """cosine_part cos(turn + angle) + sine_part sin(turn + angle), for each sample and angle: (samples, angles)."""
    cosine = np.cos(turn)
    sine = np.sin(turn)
    at_turn = [cosine_part * cosine + sine_part * sine, sine_part * cosine - cosine_part * sine]
    return np.asarray(np.column_stack([np.cos(angles), np.sin(angles)]) @ at_turn).T
