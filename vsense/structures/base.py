"""The interface of a structure."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, PrivateAttr

from vsense.errors import InputError, nearest
from vsense.settings import AsList, AsNumber, Count, Kind, NonNegative, Positive, Settings, Unit, by_form
from vsense.statespace.arrays import Array
from vsense.statespace.nonlinear import NonlinearModel
from vsense.structures.point import Place, Point

KIND_MODULES = {
    "chain": "lumped.chain",
    "beam": "frames.beam",
    "tower": "frames.tower",
    "clamped_beam": "frames.clamped_beam",
    "frame": "frames.frame",
    "jacket": "frames.jacket",
    "subdyn": "frames.subdyn",
    "imported": "modal.imported",
    "modal": "modal.modal",
    "identified": "modal.identified",
    "solid_cantilever": "solids.solid_cantilever",
    "hub": "solids.hub",
    "solid": "solids.solid",
    "bench": "bench",
}
"""The module of each built-in kind, within `vsense.structures`."""

Ratios = Annotated[
    AsNumber[NonNegative] | AsList[Annotated[list[NonNegative], Field(min_length=1)]],
    by_form("a number or a list of numbers"),
]


class Matrices(NamedTuple):
    """Dense or sparse, over the free degrees of freedom."""

    mass: Any
    stiffness: Any
    damping: Any = None


class Parameter(NamedTuple):
    """A value, and the parts of the matrices that are proportional to it."""

    value: float
    unit: str
    stiffness: Any = None
    mass: Any = None


class Strip(NamedTuple):
    """A short piece of a tube."""

    place: Place
    centre: Array
    axis: Array
    length: float
    diameter: float


class Rayleigh(Settings):
    """Damping in proportion to mass and stiffness."""

    ratio: NonNegative
    """The damping ratio at both frequencies."""
    frequencies: Annotated[list[Positive], Field(min_length=2, max_length=2), Unit("Hz")]
    """The two frequencies at which the damping ratio is `ratio`."""

    def coefficients(self) -> tuple[float, float]:
        low, high = 2 * np.pi * np.array(self.frequencies)
        return 2 * self.ratio * low * high / (low + high), 2 * self.ratio / (low + high)


class Calibration(Settings):
    """Scale a stiffness until a mode has a measured frequency."""

    frequency: Annotated[Positive, Unit("Hz")]
    """The natural frequency to reach."""
    mode: Count = 1
    """Counted from 1."""
    parameter: str = "stiffness"
    """`stiffness` for all of it, or one of the structure's parameters, such as `youngs_modulus` or `springs`."""


class Structure(Kind):
    """Subclass this and implement the abstract methods. `row` serves loads as well as outputs, by virtual work."""

    package = "vsense.structures"
    kinds: ClassVar[tuple[str, ...]] = tuple(KIND_MODULES)
    linear: ClassVar[bool] = True
    """If not, `matrices` and `row` are its linearisation, and `dynamics` is the real thing."""
    has_matrices: ClassVar[bool] = True
    """If not, it only names places, and an analysis has to supply the model."""

    damping_ratio: Ratios = 0.0
    """Modal damping, added to any dampers: one ratio, or one per mode, the last serving for the rest."""
    rayleigh: Rayleigh | None = None
    """Added to the other damping."""
    modes: Count | None = None
    """How many modes to keep; by default all."""
    static_correction: bool = True
    """Add the static response of the modes that are left out to displacement-like outputs."""
    calibrate: Calibration | None = None
    """Applied before any `model_error`."""

    _prepared: Mapping[str, Array] | None = PrivateAttr(None)

    @classmethod
    def module_of(cls, kind: str) -> str:
        return f"{cls.package}.{KIND_MODULES[kind]}"

    @abstractmethod
    def matrices(self) -> Matrices: ...

    @abstractmethod
    def row(self, point: Point) -> Array:
        """The point's quantity per unit of each degree of freedom, or `InputError` if it is off the structure.

        A velocity or an acceleration has the row of its displacement.
        """

    @abstractmethod
    def translation(self) -> Array:
        """The degrees of freedom when the whole structure moves one metre along x with its base."""

    def check(self) -> None:
        """Runs for every case, so it must be quick."""
        if (self.modes or 0) > (size := len(self.translation())):
            raise InputError(f"{self.modes} modes is more than the {size} degrees of freedom", "modes")

    def check_point(self, point: Point) -> None:
        self.row(point)

    def base_inertia(self) -> Array:
        """The forces that it takes to give the whole structure a unit acceleration."""
        inertia: Array = self.matrices().mass @ self.translation()
        return inertia

    def base_motion(self, point: Point) -> float:
        """How far the point moves when the base moves one metre."""
        return float(self.row(point) @ self.translation())

    def may_move_freely(self) -> bool:
        return False

    def background(self, dt: float) -> Array | None:
        """Patterns of white forces of unit variance that the structure is known to feel."""
        return None

    def parameters(self) -> dict[str, Parameter]:
        """What can be wrong in a model, calibrated or estimated."""
        return {}

    def scaled(self, factors: Mapping[str, float]) -> Matrices:
        """With parameters multiplied by `factors`. The name `stiffness` stands for the whole matrix."""
        mass, stiffness, damping = self.matrices()
        parameters = self.parameters() if factors.keys() - {"stiffness"} else {}
        for name in sorted(parameters.keys() & factors.keys()):
            if parameters[name].stiffness is not None:
                stiffness = stiffness + (factors[name] - 1) * parameters[name].stiffness
            if parameters[name].mass is not None:
                mass = mass + (factors[name] - 1) * parameters[name].mass
        return Matrices(mass, stiffness * factors.get("stiffness", 1.0), damping)

    def parameter_units(self) -> dict[str, str]:
        """Runs for every case, so it must be quick."""
        return {name: parameter.unit for name, parameter in self.parameters().items()}

    def require_parameter(self, name: str, *key: str | int) -> None:
        if name not in (names := self.parameter_units()):
            raise InputError(f"a {self.kind} has no parameter '{name}'; {nearest(name, names)}", *key)

    def modulus_at(self, point: Point) -> str:
        """The parameter that turns strain into stress here."""
        return "youngs_modulus"

    def preparation(self) -> Any:
        """The settings that `prepare` depends on, if there is heavy work to do once and to cache."""
        return None

    def prepare(self) -> dict[str, Array]:
        return {}

    def with_prepared(self, arrays: Mapping[str, Array]) -> Self:
        ready = self.model_copy()
        ready._prepared = arrays
        return ready

    def dynamics(
        self,
        points: Sequence[Point],
        loads: Sequence[Point],
        parameters: Sequence[str],
        factors: Mapping[str, float],
        dt: float,
    ) -> NonlinearModel:
        """Of a structure that is not `linear`. `factors` scale its parameters; those listed stay free."""
        raise NotImplementedError

    def strips(self, bottom: float, top: float, length: float) -> list[Strip]:
        """The tubes between two heights, in pieces no longer than `length`."""
        raise InputError(f"a {self.kind} has no tubes for waves to act on", "kind")

    def surface_points(self) -> list[tuple[Array, Array]]:
        """Where gauges can go, each with a direction."""
        raise InputError(f"a {self.kind} has no surface; list the places", "at")

    def position(self, place: Place) -> Array | None:
        """In metres, if the structure has a geometry."""
        return None

    def outline(self) -> Array | None:
        """Lines or triangles to draw it by: (pieces, 2 or 3 corners, 3)."""
        return None

    def deflection(self, shapes: Array) -> Array | None:
        """How each column of `shapes` moves the outline: (columns, pieces, corners, 3)."""
        return None


def upright(values: Array, axis: int) -> Array:
    """The lines between successive values of one coordinate, as an outline or its deflection."""
    return np.column_stack([values[:-1], values[1:]])[..., None] * np.eye(3)[axis]
