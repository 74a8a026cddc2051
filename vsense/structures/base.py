"""The interface of a linear structure."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Discriminator, Field, Tag

from vsense.errors import InputError
from vsense.settings import Count, Kind, NonNegative, form_of
from vsense.statespace.arrays import Array
from vsense.structures.point import Point

Ratios = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[list[NonNegative], Field(min_length=1), Tag("<list>")],
    Discriminator(form_of, custom_error_type="form", custom_error_message="expected a number or a list of numbers"),
]


class Matrices(NamedTuple):
    """Dense or sparse, over the free degrees of freedom."""

    mass: Any
    stiffness: Any
    damping: Any = None


class Structure(Kind):
    """Subclass this to add a structure. `row` serves loads as well as outputs, by virtual work."""

    package = "vsense.structures"
    kinds: ClassVar[tuple[str, ...]] = ("chain",)

    damping_ratio: Ratios = 0.0
    """Modal damping, added to any dampers: one ratio, or one per mode, the last serving for the rest."""
    modes: Count | None = None
    """How many modes to keep; by default all."""
    static_correction: bool = True
    """Add the static response of the modes that are left out to displacement-like outputs."""

    @abstractmethod
    def matrices(self) -> Matrices: ...

    @abstractmethod
    def row(self, point: Point) -> Array:
        """The point's quantity per unit of each degree of freedom, or `InputError` if it is off the structure.

        A velocity or an acceleration has the row of its displacement.
        """

    @abstractmethod
    def translation(self) -> Array:
        """The degrees of freedom when the whole structure moves one metre with its base."""

    def check(self) -> None:
        if (self.modes or 0) > (size := len(self.translation())):
            raise InputError(f"{self.modes} modes is more than the {size} degrees of freedom", "modes")

    def base_inertia(self) -> Array:
        """The forces that it takes to give the whole structure a unit acceleration."""
        inertia: Array = self.matrices().mass @ self.translation()
        return inertia
