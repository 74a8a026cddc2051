"""A structure known only by its modes."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError, nearest
from vsense.settings import NonNegative, Positive, Unit
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Structure
from vsense.structures.modes import damping_ratios
from vsense.structures.point import MOTIONS, Point


class Modal(Structure):
    """`at` is the name of one of `shapes`."""

    frequencies: Annotated[list[Positive], Field(min_length=1), Unit("Hz")]
    """Rising."""
    shapes: dict[str, list[float]]
    """By name, a displacement, strain or other quantity in each mode. A motion's derivatives share its name."""
    modal_masses: Annotated[list[Positive] | None, Unit("kg")] = None
    """By default the shapes have unit modal mass."""
    participation: list[float] | None = None
    """How much of each mode makes up a unit translation, for a base acceleration."""
    ambient: list[NonNegative] | None = None
    """The standard deviation of each modal coordinate under white loads, which the estimator then assumes."""

    @model_validator(mode="after")
    def _one_per_mode(self) -> Self:
        if (np.diff(self.frequencies) < 0).any():
            raise InputError("the frequencies must rise", "frequencies")
        lists = [((key,), getattr(self, key)) for key in ("modal_masses", "participation", "ambient")]
        for key, values in [*lists, *((("shapes", name), shape) for name, shape in self.shapes.items())]:
            if values is not None and len(values) != len(self.frequencies):
                raise InputError(f"there are {len(values)} values for {len(self.frequencies)} modes", *key)
        return self

    def matrices(self) -> Matrices:
        masses = np.array(self.modal_masses or [1.0] * len(self.frequencies))
        return Matrices(np.diag(masses), np.diag(masses * (2 * np.pi * np.array(self.frequencies)) ** 2))

    def background(self, dt: float) -> Array | None:
        if self.ambient is None:
            return None
        omega = 2 * np.pi * np.array(self.frequencies)
        intensity = 4 * damping_ratios(self, len(omega)) * omega**3 * np.square(self.ambient)
        return np.asarray(self.matrices().mass * np.sqrt(intensity / dt))

    def row(self, point: Point) -> Array:
        point.require_plain("a modal model")
        if point.label not in self.shapes:
            raise InputError(f"there is no shape '{point.label}'; {nearest(point.label, self.shapes)}", "at")
        return np.array(self.shapes[point.label])

    def translation(self) -> Array:
        return np.array(self.participation or [0.0] * len(self.frequencies))

    def base_inertia(self) -> Array:
        if self.participation is None:
            raise InputError("a base acceleration needs the structure's `participation`")
        return super().base_inertia()

    def base_motion(self, point: Point) -> float:
        return float(point.kind in MOTIONS)
