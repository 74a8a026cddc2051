"""A mesh file's material in SI units. A file states no units, so they are the study's or must be evident."""

from pydantic import ValidationError

from vsense.errors import InputError
from vsense.formats.meshes.base import FileMaterial
from vsense.formats.unit_systems import UNIT_SYSTEMS, UnitsName, UnitSystem
from vsense.structures.section import Material

DENSITIES = (25.0, 25e3)
"""kg/m3. Solids from foam to osmium lie between these. In any other usual unit, none of them does."""
SOUND_SPEEDS = (10.0, 2e4)
"""m/s. The root of E over the density lies between these for any solid from rubber to diamond."""
USUAL_UNITS: tuple[UnitsName, ...] = ("N-m-kg", "N-mm-t", "lbf-in-slinch")
STEEL = {"youngs_modulus": (1.9e11, 2.2e11), "density": (7600.0, 8100.0)}
"""The ranges of steels, in Pa and kg/m3."""
METRIC_FACTORS = (1.0, 1e3, 1e6, 1e9, 1e12)
"""To SI from such units as MPa, GPa, kg/mm3 and t/mm3."""


def material_in_si(
    given: FileMaterial, stated: dict[str, float], file: str, units: UnitsName | None, scale: float
) -> Material:
    """The file's material, with the values that the study states in place of its own.

    Args:
        given: The material in the file's units.
        stated: By name, the values that the study gives, in SI units.
        file: The file's name, for messages.
        units: The file's units, if the study gives them.
        scale: Otherwise, the mesh's unit of length in m.
    """
    what = f"the material '{given.name}' in {file}"
    needed = [key for key in STEEL if key not in stated]
    if units or not needed:
        values = _converted(given, UNIT_SYSTEMS[units])
    else:
        values = _in_usual_units(given, stated, scale) or _as_steel(given, needed, scale)
    if "density" not in given.values and _is_steels("youngs_modulus", (values | stated).get("youngs_modulus", 0.0)):
        values["density"] = Material().density  # A deck for statics needs none.

    for key in needed:
        if key not in given.values | values:
            raise InputError(f"{what} has no {key}, since {given.lack}; give it in the study", key)
    if not values.keys() >= set(needed):
        listed = " and ".join(f"{key} {given.values[key]:g}" for key in needed if key in given.values)
        raise InputError(f"{what} has {listed}, which may not be SI; give the file's `units`, such as N-mm-t", "units")
    try:
        return Material(**values | stated)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{what} has an impossible {first['loc'][0]}: {first['input']:g}", "file") from None


def _converted(material: FileMaterial, units: UnitSystem) -> dict[str, float]:
    sizes = {"youngs_modulus": units.stress, "density": units.density, "poisson_ratio": 1.0}
    return {key: sizes[key] * value for key, value in material.values.items()}


def _in_usual_units(given: FileMaterial, stated: dict[str, float], scale: float) -> dict[str, float]:
    """Its values by the usual system that has the length `scale`, if that makes a real material; else none."""
    for name in USUAL_UNITS:
        units = UNIT_SYSTEMS[name]
        # One value alone cannot tell the units, so it has to be in SI.
        can_tell = name == "N-m-kg" or not stated.keys() & STEEL.keys()
        values = _converted(given, units)
        if units.length == scale and can_tell and _is_real(values | stated):
            return values
    return {}


def _as_steel(given: FileMaterial, needed: list[str], scale: float) -> dict[str, float]:
    """Its values if the `needed` ones are steel's in some metric unit; else none.

    Without a `scale` they must be in SI, since the mesh of a file in MPa is hardly in metres.
    """
    values = {key: value for key, value in given.values.items() if key not in STEEL}
    for key in given.values.keys() & needed:
        candidates = [factor * given.values[key] for factor in (METRIC_FACTORS if scale != 1 else [1.0])]
        fitting = [value for value in candidates if _is_steels(key, value)]
        if not fitting:
            return {}
        values[key] = fitting[0]
    return values


def _is_steels(key: str, value: float) -> bool:
    low, high = STEEL[key]
    return low <= value <= high


def _is_real(values: dict[str, float]) -> bool:
    """Whether some solid has this density and modulus."""
    if not values.keys() >= STEEL.keys() or not DENSITIES[0] < values["density"] < DENSITIES[1]:
        return False
    return SOUND_SPEEDS[0] ** 2 < values["youngs_modulus"] / values["density"] < SOUND_SPEEDS[1] ** 2
