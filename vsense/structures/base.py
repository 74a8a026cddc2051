"""The interface of a structure."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from vsense.errors import InputError, nearest
from vsense.quality.findings import Finding
from vsense.settings import AsList, AsNumber, Count, NonNegative, Positive, Settings, Unit, by_form
from vsense.statespace.arrays import Array
from vsense.statespace.nonlinear import NonlinearModel
from vsense.structures.defaults import StructureDefaults
from vsense.structures.point import Place, Point

KIND_MODULES = {
    "chain": "lumped.chain",
    "beam": "frames.beam",
    "tower": "frames.tower",
    "deck": "frames.deck",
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
DEFAULT_POINT_KINDS = (
    *("displacement", "velocity", "acceleration", "tilt", "rotation"),
    *("strain", "stress", "moment", "shear_force", "axial_force"),
)
"""What every `row` must answer or refuse. It never grows: a `row` that has not heard of a kind may misread it."""

Ratios = Annotated[
    AsNumber[NonNegative] | AsList[Annotated[list[NonNegative], Field(min_length=1)]],
    by_form("a number or a list of numbers"),
]


class Matrices(NamedTuple):
    """M, K and C in SI units, each dense or sparse and (degrees of freedom, degrees of freedom). C may be None."""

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
    """A short piece of a tube, for waves to load. `centre` is [x, y, z] in m, and `axis` a unit vector."""

    place: Place
    centre: Array
    axis: Array
    length: float
    diameter: float


class Lane(NamedTuple):
    """The line along which loads travel over a structure."""

    edges: Array
    """The distances along it at which its elements begin and end, from 0, in m."""
    place_at: Callable[[float], Place]
    """The place at a distance along it."""


class Settlement(NamedTuple):
    """The static shape of a structure when the ground under one support moves a metre, and under the others stays."""

    inertia: Array
    """The forces that it takes to give this shape a unit acceleration: (degrees of freedom,)."""
    reading: Callable[[Point], float]
    """What a point reads of the shape, as it would of a `row`."""


class Rayleigh(Settings):
    """Damping in proportion to mass and stiffness."""

    ratio: NonNegative
    """The damping ratio at both frequencies."""
    frequencies: Annotated[list[Positive], Field(min_length=2, max_length=2), Unit("Hz")]
    """The two frequencies at which the damping ratio is `ratio`."""

    def coefficients(self) -> tuple[float, float]:
        """The factors a and b in C = a M + b K."""
        low, high = 2 * np.pi * np.array(self.frequencies)
        return 2 * self.ratio * low * high / (low + high), 2 * self.ratio / (low + high)


class Calibration(Settings):
    """Scale a stiffness until a mode has a measured frequency."""

    frequency: Annotated[Positive, Unit("Hz")]
    """The natural frequency to reach."""
    mode: Count = 1
    """The mode that is to have that frequency, counted from 1."""
    parameter: str = "stiffness"
    """`stiffness` for all of it, or one of the structure's parameters, such as `youngs_modulus` or `springs`."""


class Structure(StructureDefaults):
    """A model M q'' + C q' + K q = f in SI units. Subclass this, and implement `matrices`, `row` and `translation`.

    `row` serves loads as well as outputs, by virtual work. To be drawn, or to have heavy work cached, a structure also
    has the methods of a protocol in `vsense.structures.drawing` or `vsense.structures.preparation`.

    Example:
        class Buoy(Structure):
            mass: float

            def matrices(self):
                return Matrices(mass=np.array([[self.mass]]), stiffness=np.array([[1e4]]))

            def row(self, point):
                return np.ones(1)

            def translation(self):
                return np.ones(1)
    """

    package = "vsense.structures"
    kinds: ClassVar[tuple[str, ...]] = tuple(KIND_MODULES)
    linear: ClassVar[bool] = True
    """If not, `matrices` and `row` are its linearisation, and `dynamics` is the real thing."""
    has_matrices: ClassVar[bool] = True
    """If not, it only names places, and an analysis has to supply the model."""
    point_kinds: ClassVar[Collection[str]] = DEFAULT_POINT_KINDS
    """The kinds of point that `row` may be asked for. Any other is refused before it gets there."""

    damping_ratio: Ratios = 0.0
    """Modal damping, added to any dampers: one ratio, or one per mode, the last serving for the rest."""
    rayleigh: Rayleigh | None = None
    """Damping in proportion to mass and stiffness, added to the other damping."""
    modes: Count | None = None
    """How many modes to keep; by default all."""
    static_correction: bool = True
    """Add the static response of the modes that are left out to displacement-like outputs."""
    calibrate: Calibration | None = None
    """Scale a stiffness to reach a measured frequency, before any `model_error`."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """A new `row` does not inherit the kinds of the one that it replaces."""
        super().__pydantic_init_subclass__(**kwargs)
        if "row" in vars(cls) and "point_kinds" not in vars(cls):
            cls.point_kinds = DEFAULT_POINT_KINDS

    @classmethod
    def module_of(cls, kind: str) -> str:
        return f"{cls.package}.{KIND_MODULES[kind]}"

    @abstractmethod
    def matrices(self) -> Matrices:
        """The matrices over the free degrees of freedom, without the modal and Rayleigh damping."""

    @abstractmethod
    def row(self, point: Point) -> Array:
        """The point's quantity per unit of each degree of freedom, or `InputError` if it is off the structure.

        Args:
            point: The quantity, `point.kind`, and its place, `point.at`. A rate has the row of its `point.field`,
                as a velocity has that of the displacement.

        Returns:
            (degrees of freedom,), in SI units.
        """

    @abstractmethod
    def translation(self) -> Array:
        """The degrees of freedom when the whole structure moves one metre along x with its base."""

    def check(self) -> None:
        """Raise `InputError` if the settings cannot work. It runs for every case, so it must be quick."""
        size = len(self.translation())
        if (self.modes or 0) > size:
            raise InputError(f"{self.modes} modes is more than the {size} degrees of freedom", "modes")

    def doubts(self) -> Sequence[Finding | str]:
        """Warnings about the model itself, which every case that uses it gets. Plain sentences will do."""
        return []

    def check_kind(self, point: Point) -> None:
        """Raise `InputError` if `row` was not written for this kind of point."""
        if point.kind not in self.point_kinds:
            remedy = f"if its `row` gives the {point.field} for one, list the kind in its `point_kinds`"
            raise InputError(f"the structure {type(self).__name__} has no {point.kind}; {remedy}", "kind")

    def is_bare_name(self, point: Point) -> bool:
        """Whether `point.at` names one row that does not say which field it is of."""
        return False

    def check_point(self, point: Point) -> None:
        """Raise `InputError` if the structure has no such point."""
        self.row(point)

    def base_inertia(self) -> Array:
        """The forces that it takes to give the whole structure a unit acceleration."""
        inertia: Array = self.matrices().mass @ self.translation()
        return inertia

    def base_motion(self, point: Point) -> float:
        """How far the point moves when the base moves one metre."""
        return float(self.row(point) @ self.translation())

    def base_direction(self) -> Array:
        """The unit vector (3,) along which `translation` moves it."""
        return np.eye(3)[0]

    def support_places(self) -> list[Place]:
        """The supports under which the ground can move separately."""
        return []

    def settlement_at(self, place: Place, factors: Mapping[str, float]) -> Settlement:
        """The shape when the support at a place moves in the place's direction, with parameters times `factors`."""
        raise NotImplementedError

    def may_move_freely(self) -> bool:
        """Whether rigid-body modes are allowed, rather than refused as a mechanism."""
        return False

    def background(self, dt: float) -> Array | None:
        """Patterns of white forces of unit variance that it is known to feel: (degrees of freedom, forces)."""
        return None

    def parameters(self) -> dict[str, Parameter]:
        """By name, the values that can be wrong in a model, be calibrated or be estimated."""
        return {}

    def scaled(self, factors: Mapping[str, float]) -> Matrices:
        """The matrices with parameters multiplied by `factors`. The name `stiffness` stands for the whole of K."""
        mass, stiffness, damping = self.matrices()
        parameters = self.parameters() if factors.keys() - {"stiffness"} else {}
        for name in sorted(parameters.keys() & factors.keys()):
            if parameters[name].stiffness is not None:
                stiffness = stiffness + (factors[name] - 1) * parameters[name].stiffness
            if parameters[name].mass is not None:
                mass = mass + (factors[name] - 1) * parameters[name].mass
        return Matrices(mass, stiffness * factors.get("stiffness", 1.0), damping)

    def parameter_units(self) -> dict[str, str]:
        """Each parameter's unit, by name. It runs for every case, so it must be quick."""
        return {name: parameter.unit for name, parameter in self.parameters().items()}

    def require_parameter(self, name: str, *key: str | int) -> None:
        """Raise `InputError`, for the setting `key`, if there is no such parameter."""
        names = self.parameter_units()
        if name not in names:
            raise InputError(f"a {self.kind} has no parameter '{name}'; {nearest(name, names)}", *key)

    def modulus_at(self, point: Point) -> str:
        """The parameter that turns strain into stress here."""
        return "youngs_modulus"

    def dynamics(
        self,
        points: Sequence[Point],
        loads: Sequence[Point],
        parameters: Sequence[str],
        factors: Mapping[str, float],
        dt: float,
    ) -> NonlinearModel:
        """The equations of a structure that is not `linear`.

        Args:
            points: What the model reads: the sensors, then the targets.
            loads: For each load, the displacement or rotation that it does work on.
            parameters: The names of those that stay free, to be estimated.
            factors: By name, what multiplies a parameter's nominal value.
            dt: The time step in s.
        """
        raise NotImplementedError

    def strips(self, bottom: float, top: float, length: float) -> list[Strip]:
        """The tubes between two heights, in pieces no longer than `length`."""
        raise InputError(f"a {self.kind} has no tubes for waves to act on", "kind")

    def lane_along(self, members: list[str]) -> Lane:
        """The line over these members, or over the whole of a structure that has none."""
        raise InputError(f"a {self.kind} has no deck to travel over: give the structure `kind: deck`", "kind")

    def surface_points(self) -> list[tuple[Array, Array]]:
        """Where gauges can go, each with a direction."""
        raise InputError(f"a {self.kind} has no surface; list the places", "at")

    def position(self, place: Place) -> Array | None:
        """The place's [x, y, z] in m, if the structure has a geometry."""
        return None
