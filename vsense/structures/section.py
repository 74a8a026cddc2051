"""Cross-sections of beams and members."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.files import DataFile
from vsense.formats.openfast import tower_table
from vsense.settings import AsList, AsNumber, NonNegative, Positive, Settings, Unit, by_form
from vsense.statespace.arrays import Array
from vsense.structures.point import Point

Profile = Annotated[
    AsNumber[Positive] | AsList[Annotated[list[Positive], Field(min_length=2)]],
    by_form("a number or a list of numbers"),
]
Poisson = Annotated[float, Field(gt=-1, lt=0.5)]
_PROFILES = ("diameter", "thickness", "area", "second_moment", "mass_per_length", "bending_stiffness")


class Material(Settings):
    """An isotropic, linear elastic material; by default steel."""

    youngs_modulus: Annotated[Positive, Unit("Pa")] = 2.1e11
    """Young's modulus."""
    density: Annotated[Positive, Unit("kg/m3")] = 7850.0
    """Mass per volume."""
    poisson_ratio: Poisson = 0.3
    """Poisson's ratio, which gives the shear modulus."""


class Properties(NamedTuple):
    """Section properties at places along a member, in SI units. Pairs are for its two planes of bending."""

    modulus: float
    """E."""
    axial: Array
    """E A."""
    bending: tuple[Array, Array]
    """E I."""
    shear: Array
    """G times the shear area."""
    torsion: Array
    """G J."""
    mass: Array
    """Per length."""
    rotary: tuple[Array, Array]
    """The moment of inertia per length."""
    diameter: Array
    """NaN if unknown."""
    bore: Array
    """The inner diameter."""

    def fibre(self, point: Point) -> float:
        """How far a strain or stress on the first of these sections lies from the neutral axis, in m."""
        if point.fibre is not None:
            return point.fibre
        if np.isnan(self.diameter[0]):
            raise InputError(f"a {point.kind} needs `fibre`, since this section has no diameter")
        return float(self.diameter[0] / 2)


class Section(Settings):
    """Give `diameter` for a tube or rod; `area` and `second_moment`; or `mass_per_length` and `bending_stiffness`.

    Each is a number, or a list of values along the member: two for a taper, more for a table.
    """

    diameter: Annotated[Profile | None, Unit("m")] = None
    """The outer diameter. With the other forms it only locates the surface and sizes the water's loads."""
    thickness: Annotated[Profile | None, Unit("m")] = None
    """The wall's thickness; without it, the section is a solid rod."""
    area: Annotated[Profile | None, Unit("m2")] = None
    """The area of the cross-section."""
    second_moment: Annotated[Profile | None, Unit("m4")] = None
    """The second moment of area for bending towards x, or for a member along x, towards z."""
    mass_per_length: Annotated[Profile | None, Unit("kg/m")] = None
    """The mass of one metre of the member."""
    bending_stiffness: Annotated[Profile | None, Unit("N m2")] = None
    """Young's modulus times the second moment of area."""
    elastodyn: DataFile | None = None
    """An ElastoDyn tower file, which gives the mass, the fore-aft (x) and the side-to-side (y) stiffness."""
    stations: list[Annotated[float, Field(ge=0, le=1)]] | None = None
    """Where the listed values lie, from 0 to 1; by default evenly."""
    lateral_second_moment: Annotated[Positive | None, Unit("m4")] = None
    """The second moment of area for bending the other way, if it differs."""
    torsion_constant: Annotated[Positive | None, Unit("m4")] = None
    """The torsion constant J; by default the polar moment."""
    shear_area: Annotated[Positive | None, Unit("m2")] = None
    """The area that carries shear; by default Cowper's for a tube, and 5/6 of the area otherwise."""
    extra_mass: Annotated[NonNegative, Unit("kg/m")] = 0.0
    """The mass of equipment, grout or growth on each metre."""
    soil_stiffness: Annotated[NonNegative, Unit("N/m2")] = 0.0
    """The stiffness of lateral springs on each metre."""
    axial_force: Annotated[float, Unit("N")] = 0.0
    """A static tension, or below zero a compression, that stiffens or softens its bending. It adds to what `gravity`
    causes. It does not spread to other members, and outputs leave it out."""
    youngs_modulus: Annotated[Positive | None, Unit("Pa")] = None
    """Young's modulus, if not the structure's."""
    density: Annotated[Positive | None, Unit("kg/m3")] = None
    """The density, if not the structure's."""
    poisson_ratio: Poisson | None = None
    """Poisson's ratio, if not the structure's."""
    shear_modulus: Annotated[Positive | None, Unit("Pa")] = None
    """The shear modulus G, if it is not E / (2 + 2 poisson_ratio)."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {key for key in (*_PROFILES, "elastodyn") if getattr(self, key) is not None}
        forms = [{"area", "second_moment"}, {"mass_per_length", "bending_stiffness"}, {"elastodyn"}]
        if given not in [{"diameter"}, {"diameter", "thickness"}] and given - {"diameter"} not in forms:
            raise InputError(
                "a section needs diameter (and thickness), area and second_moment, "
                "mass_per_length and bending_stiffness, or elastodyn"
            )
        if self.stations is not None:
            if self.stations[:1] != [0] or self.stations[-1] != 1 or (np.diff(self.stations) < 0).any():
                raise InputError("stations must rise from 0 to 1", "stations")
            for key in _PROFILES:
                values = getattr(self, key)
                if isinstance(values, list) and len(values) != len(self.stations):
                    raise InputError(f"there are {len(values)} values for {len(self.stations)} stations", key)
        along = np.linspace(0, 1, 61)
        if self.thickness and (2 * self._along(self.thickness, along) > self._along(self.diameter, along)).any():
            raise InputError("the wall is thicker than half the diameter", "thickness")
        return self

    def _along(self, values: float | list[float] | None, fractions: Array) -> Array:
        """A profile at fractions of the member's length; NaN if it is not given."""
        if not isinstance(values, list):
            return np.full(len(fractions), np.nan if values is None else values)
        return np.interp(fractions, self.stations or np.linspace(0, 1, len(values)), values)

    def properties(self, material: Material, fractions: Array) -> Properties:
        """At fractions of the member's length. `material` serves where the section gives no value of its own."""
        E = self.youngs_modulus or material.youngs_modulus
        density = self.density or material.density
        poisson = material.poisson_ratio if self.poisson_ratio is None else self.poisson_ratio
        G = self.shear_modulus or E / (2 + 2 * poisson)
        diameter = self._along(self.diameter, fractions)
        bore = np.nan_to_num(diameter - 2 * self._along(self.thickness, fractions))

        shear_share: Array | float = 5 / 6
        lateral = None
        if self.elastodyn:
            tower = tower_table(self.elastodyn)
            area = np.interp(fractions, tower.stations, tower.mass) / density
            moment = np.interp(fractions, tower.stations, tower.fore_aft) / E
            lateral = np.interp(fractions, tower.stations, tower.side_to_side) / E
        elif self.mass_per_length:
            area = self._along(self.mass_per_length, fractions) / density
            moment = self._along(self.bending_stiffness, fractions) / E
        elif self.area:
            area = self._along(self.area, fractions)
            moment = self._along(self.second_moment, fractions)
        else:
            area = np.pi / 4 * (diameter**2 - bore**2)
            moment = np.pi / 64 * (diameter**4 - bore**4)
            ratio = (bore / diameter) ** 2
            shear_share = 6 * (1 + poisson) / (7 + 6 * poisson + (20 + 12 * poisson) * ratio / (1 + ratio) ** 2)

        def given_or(value: float | None, default: Array) -> Array:
            return self._along(value, fractions) if value else default

        lateral = given_or(self.lateral_second_moment, moment if lateral is None else lateral)
        return Properties(
            modulus=E,
            axial=E * area,
            bending=(E * moment, E * lateral),
            shear=G * given_or(self.shear_area, shear_share * area),
            torsion=G * given_or(self.torsion_constant, moment + lateral),
            mass=density * area,
            rotary=(density * moment, density * lateral),
            diameter=diameter,
            bore=bore,
        )
