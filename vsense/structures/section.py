"""Cross-sections of beams and members."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.files import DataFile
from vsense.formats.openfast import tower_table
from vsense.settings import AsList, AsNumber, NonNegative, Positive, Settings, Unit, by_form
from vsense.statespace.arrays import Array

Profile = Annotated[
    AsNumber[Positive] | AsList[Annotated[list[Positive], Field(min_length=2)]],
    by_form("a number or a list of numbers"),
]
Poisson = Annotated[float, Field(gt=-1, lt=0.5)]
_PROFILES = ("diameter", "thickness", "area", "second_moment", "mass_per_length", "bending_stiffness")


class Material(Settings):
    youngs_modulus: Annotated[Positive, Unit("Pa")] = 2.1e11
    """Young's modulus."""
    density: Annotated[Positive, Unit("kg/m3")] = 7850.0
    """Mass per volume."""
    poisson_ratio: Poisson = 0.3
    """Gives the shear modulus."""


class Properties(NamedTuple):
    """Along a member. Pairs are for bending in its first and second plane."""

    modulus: float
    axial: Array
    bending: tuple[Array, Array]
    shear: Array
    torsion: Array
    mass: Array
    rotary: tuple[Array, Array]
    diameter: Array
    """NaN if unknown."""
    bore: Array


class Section(Settings):
    """Give `diameter` for a tube or rod; `area` and `second_moment`; or `mass_per_length` and `bending_stiffness`.

    Each is a number, or a list of values along the member: two for a taper, more for a table.
    """

    diameter: Annotated[Profile | None, Unit("m")] = None
    """Outside. With the other forms it only locates the surface and sizes the water's loads."""
    thickness: Annotated[Profile | None, Unit("m")] = None
    """The wall; without it, a solid rod."""
    area: Annotated[Profile | None, Unit("m2")] = None
    """The area of the cross-section."""
    second_moment: Annotated[Profile | None, Unit("m4")] = None
    """For bending towards x, or for a member along x, towards z."""
    mass_per_length: Annotated[Profile | None, Unit("kg/m")] = None
    """The mass of one metre of the member."""
    bending_stiffness: Annotated[Profile | None, Unit("N m2")] = None
    """Young's modulus times the second moment of area."""
    elastodyn: DataFile | None = None
    """An ElastoDyn tower file, which gives the last two."""
    stations: list[Annotated[float, Field(ge=0, le=1)]] | None = None
    """Where the listed values lie, from 0 to 1; by default evenly."""
    lateral_second_moment: Annotated[Positive | None, Unit("m4")] = None
    """For bending the other way, if it differs."""
    torsion_constant: Annotated[Positive | None, Unit("m4")] = None
    """By default the polar moment."""
    shear_area: Annotated[Positive | None, Unit("m2")] = None
    """By default Cowper's for a tube, and 5/6 of the area otherwise."""
    extra_mass: Annotated[NonNegative, Unit("kg/m")] = 0.0
    """Equipment, grout or growth."""
    soil_stiffness: Annotated[NonNegative, Unit("N/m2")] = 0.0
    """Lateral springs all along."""
    youngs_modulus: Annotated[Positive | None, Unit("Pa")] = None
    """If not the structure's."""
    density: Annotated[Positive | None, Unit("kg/m3")] = None
    """If not the structure's."""
    poisson_ratio: Poisson | None = None
    """If not the structure's."""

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
                if isinstance(values := getattr(self, key), list) and len(values) != len(self.stations):
                    raise InputError(f"there are {len(values)} values for {len(self.stations)} stations", key)
        along = np.linspace(0, 1, 61)
        if self.thickness and (2 * self._along(self.thickness, along) > self._along(self.diameter, along)).any():
            raise InputError("the wall is thicker than half the diameter", "thickness")
        return self

    def _along(self, values: float | list[float] | None, where: Array) -> Array:
        if not isinstance(values, list):
            return np.full(len(where), np.nan if values is None else values)
        return np.interp(where, self.stations or np.linspace(0, 1, len(values)), values)

    def properties(self, material: Material, where: Array) -> Properties:
        """At fractions of the member's length."""
        E, density = self.youngs_modulus or material.youngs_modulus, self.density or material.density
        poisson = material.poisson_ratio if self.poisson_ratio is None else self.poisson_ratio
        diameter, thickness, area, moment, mass, bending = (self._along(getattr(self, key), where) for key in _PROFILES)
        bore, share = np.nan_to_num(diameter - 2 * thickness), np.full(len(where), 5 / 6)
        if self.elastodyn:
            stations, *columns = tower_table(self.elastodyn)
            mass, bending = (np.interp(where, stations, column) for column in columns)
        if self.elastodyn or self.mass_per_length:
            area, moment = mass / density, bending / E
        elif not self.area:
            area, moment = np.pi / 4 * (diameter**2 - bore**2), np.pi / 64 * (diameter**4 - bore**4)
            ratio = (bore / diameter) ** 2
            share = 6 * (1 + poisson) / (7 + 6 * poisson + (20 + 12 * poisson) * ratio / (1 + ratio) ** 2)
        G, ones = E / (2 + 2 * poisson), np.ones(len(where))
        lateral = self.lateral_second_moment * ones if self.lateral_second_moment else moment
        return Properties(
            E,
            E * area,
            (E * moment, E * lateral),
            G * (self.shear_area * ones if self.shear_area else share * area),
            G * (self.torsion_constant * ones if self.torsion_constant else moment + lateral),
            density * area,
            (density * moment, density * lateral),
            diameter,
            bore,
        )
