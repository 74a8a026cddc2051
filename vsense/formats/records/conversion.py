"""How a channel gets from its file's unit to SI units, given what a study wants of it."""

from math import log
from typing import NamedTuple

from vsense.errors import InputError
from vsense.formats.records.base import Reader
from vsense.formats.units import common_unit, is_blank, meant_unit, parse_unit
from vsense.quality.findings import Finding

SAME_FACTOR = 0.002
"""A scale this near a unit's factor, as 9.81 is to g, is meant as that conversion."""


class Conversion(NamedTuple):
    factor: float = 1.0
    """Multiplies the file's values. The study's `scale` comes after it."""
    unit: str = ""
    """The SI unit after the factor; empty if the file does not say."""
    findings: tuple[Finding, ...] = ()


def conversion(reader: Reader, name: str, wanted: str | None, scale: float | None) -> Conversion:
    """The factor for a channel. An unknown unit, or one of another quantity, is refused unless there is a scale.

    Args:
        reader: the file.
        name: the channel.
        wanted: the SI unit that the study needs, or None for any.
        scale: the study's own factor, if it gives one.
    """
    written = meant_unit(reader.units[name], name, wanted)
    if is_blank(written):
        return Conversion()
    unit = parse_unit(written)
    facts = {"channel": name, "unit": written}
    same_quantity = unit is not None and wanted in (None, unit.si)
    if name in reader.suffixed and unit is None and scale is None:
        return Conversion(findings=(Finding("unit_suffix_unknown", values=facts),))
    if name in reader.suffixed and not same_quantity:  # The end of its name is no unit after all.
        return Conversion()
    if scale is None and not same_quantity:
        cause = "an unknown unit" if wanted is None else f"which does not convert to {wanted}"
        remedy = f"give a `scale` from {unit.si if unit else 'that unit'}"
        raise InputError(f"{reader.name} has '{name}' in '{written}', {cause}; {remedy}")
    if unit is None:
        return Conversion()
    if not scale or unit.factor == 1:
        return Conversion(unit.factor, unit.si, tuple(reader.suffix_doubt(name)))

    # A study may well convert by its scale a unit that it did not expect to be read. That must not happen twice.
    unexpected = name not in reader.options.units and (name in reader.suffixed or not common_unit(written))
    off_factor = abs(log(abs(scale) / unit.factor))
    if same_quantity and off_factor < SAME_FACTOR:
        note = Finding("scale_converts", values=facts, severity="repaired")
        return Conversion(1.0, unit.si, () if unexpected else (note,))
    if unexpected and (not same_quantity or off_factor < abs(log(abs(scale)))):
        doubt = Finding("scale_after_conversion", values=facts | {"si": unit.si})
        return Conversion(unit.factor, unit.si, (doubt,))
    return Conversion(unit.factor, unit.si, tuple(reader.suffix_doubt(name)))
