"""The units that loggers and simulators write, and their factors to SI.

The common spellings are in a table here. pint reads the rest, and is loaded only for them.
"""

import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from math import pi
from typing import Any, NamedTuple

from vsense.formats.unit_systems import POUND_FORCE

G = 9.80665
"""Standard gravity, m/s2."""


class Unit(NamedTuple):
    """A value in this unit, times `factor`, is in the SI unit `si`."""

    si: str
    factor: float


_TABLE: dict[str, dict[str, float]] = {
    "s": {
        "s sec secs second seconds sek": 1,
        "ms msec millis milliseconds": 1e-3,
        "us usec micros microseconds": 1e-6,
        "ns nanoseconds": 1e-9,
        "min minutes": 60,
        "h hr hours": 3600,
        "day days": 86400,
    },
    "m": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in inch": 0.0254, "ft": 0.3048, "mil mils": 25.4e-6},
    "m/s": {
        "m/s m/sec metres/second meters/second ms-1 mps": 1,
        "cm/s cm/sec": 1e-2,
        "mm/s": 1e-3,
        "um/s": 1e-6,
        "in/s ips": 0.0254,
        "ft/s": 0.3048,
        "km/h km/hr kmh kph kmph": 1 / 3.6,
        "mph": 0.44704,
        "kn kt kts knot knots": 1852 / 3600,
    },
    "m/s2": {
        "m/s2 m/s/s m/sec2 ms-2 mps2": 1,
        "cm/s2 cm/s/s gal": 1e-2,
        "mm/s2": 1e-3,
        "in/s2": 0.0254,
        "ft/s2": 0.3048,
        "g g's gs gn": G,
        "mg millig": G / 1e3,
        "ug microg": G / 1e6,
    },
    "rad": {"rad": 1, "mrad": 1e-3, "urad": 1e-6, "deg degree degrees ° degN °N": pi / 180, "mdeg": pi / 180e3},
    "rad/s": {"rad/s": 1, "deg/s °/s dps": pi / 180, "rpm 1/min U/min r/min min-1": pi / 30},
    "rad/s2": {"rad/s2": 1, "deg/s2": pi / 180},
    "N": {"N": 1, "kN": 1e3, "MN": 1e6, "lbf": POUND_FORCE, "kip kips": 1e3 * POUND_FORCE},
    "N m": {"Nm": 1, "Nmm": 1e-3, "kNm": 1e3, "MNm": 1e6},
    "N/m": {"N/m": 1, "kN/m": 1e3},
    "Pa": {"Pa N/m2": 1, "kPa": 1e3, "MPa N/mm2": 1e6, "GPa": 1e9, "psi": 6894.757293168, "ksi": 6894757.293168},
    "m/m": {
        "m/m strain mm/mm ε": 1,
        "% percent": 1e-2,
        "mm/m ‰ millistrain mstrain mε": 1e-3,
        "um/m microstrain microstrains ustrain ustr ust ue uε ueps ppm": 1e-6,
    },
    "W": {"W": 1, "kW": 1e3, "MW": 1e6},
}
_UNITS = {
    name: Unit(si, factor)
    for si, spellings in _TABLE.items()
    for names, factor in spellings.items()
    for name in names.split()
}
_ANY_CASE = {name.lower(): unit for name, unit in _UNITS.items() if not name.startswith("M")}
_FORCE = re.compile(r"force|load|thrust|kraft|last|tension|shear|^f[xyz]?(\b|_|\d)", re.IGNORECASE)
_CASE_MATTERS = re.compile(r"[mM][nNpPwW]|n[mM]$")
"""Milli and mega differ only by case, as do the nanometre and the newton metre."""

_NOT_MECHANICAL = re.compile(
    r"[umk]?(v|volts?)(/v|dc)?|ma|amps?|ohms?|k?hz|counts?|cts|digits?|lsb|bits?|adc|eu|db|(deg|°)[cfk]|celsius"
    r"|kg|ton(ne)?s?",
    re.IGNORECASE,
)
"""Units that are recognised as such, but that only a `scale` can turn into a quantity of a structure."""
_UNCALIBRATED_SUFFIX = re.compile(r"m[vV](/[vV])?|[vV]olts?|mA|counts|LSB|kg")
_RARER_SUFFIX = re.compile(r"inches|feet|kgf|lbs?|daN|tonf|microns?|(kip|lbf?|kgf) ?(ft|in|m)|ft ?lbf?s?")
"""The suffixes for which pint is asked. To ask it about the end of every name would slow each file."""
_MULTIPLE = re.compile(r"(?:10\^|10\*\*|1[eE])(?P<power>[+-]?\d\d?)[ *·]+(?P<unit>[^\W\d].*)")
"""A power of ten before a unit, as in '10^3 kNm'."""
_SAYS_NOTHING = frozenset(["", "-", "--", "1", "none", "n/a", "na", "rn", "unitless", "dimensionless"])
_PLAIN_WORDS = frozenset(["rod", "link", "chain", "hand", "point", "foot", "turn", "cycle", "grade", "rms"])
"""pint knows these as units, but after a channel's name they are more likely a remark."""
_FOR_PINT = {"lb": "lbf", "lbs": "lbf", "kips": "kip", "g": "g_0", "G": "g_0", "KN": "kN", "°": "deg", "kp": "kgf"}
_FOR_PINT |= {"tonf": "tf", "rev": "turn"}
_ROOTS: dict[str, tuple[int, int, int, int]] = {
    "s": (0, 0, 1, 0),
    "m": (1, 0, 0, 0),
    "m/s": (1, 0, -1, 0),
    "m/s2": (1, 0, -2, 0),
    "rad": (0, 0, 0, 1),
    "rad/s": (0, 0, -1, 1),
    "rad/s2": (0, 0, -2, 1),
    "N": (1, 1, -2, 0),
    "N m": (2, 1, -2, 0),
    "N/m": (0, 1, -2, 0),
    "Pa": (-1, 1, -2, 0),
    "W": (2, 1, -3, 0),
    "m/m": (0, 0, 0, 0),
}
"""The powers of length, mass, time and angle."""


def parse_unit(text: str) -> Unit | None:
    """The SI unit and the factor to it, or None if the text is no unit of a structure's quantities.

    >>> parse_unit("kN-m")
    Unit(si='N m', factor=1000.0)
    """
    if is_blank(text) or _NOT_MECHANICAL.fullmatch(_compact(text)):
        return None
    multiple = _MULTIPLE.fullmatch(text.strip())
    if multiple:
        unit = parse_unit(multiple["unit"])
        return unit and Unit(unit.si, unit.factor * 10.0 ** int(multiple["power"]))
    return common_unit(text) or _from_pint(_normalised(text))


@lru_cache(maxsize=4096)
def common_unit(text: str) -> Unit | None:
    """The SI unit and factor of a spelling in our own table, or None. It never loads pint."""
    text = _compact(text)
    if text in _UNITS or _CASE_MATTERS.match(text):
        return _UNITS.get(text)
    return _ANY_CASE.get(text.lower())


def meant_unit(unit: str, name: str, wanted: str | None = None) -> str:
    """`kn` is the knot, but a logger may know one case of letters only. Then a channel's `name` or use tells."""
    if unit == "KN" and (wanted == "m/s" or re.search(r"speed|^wind$", name, re.IGNORECASE)):
        return "kn"
    return "kN" if unit == "kn" and (wanted == "N" or _FORCE.search(name)) else unit


def is_blank(unit: str) -> bool:
    """Whether a file's entry for a unit says that there is none."""
    return unit.strip("()[] ").lower() in _SAYS_NOTHING


def is_unit(text: str, thorough: bool = True) -> bool:
    """Whether a text that might be anything is a unit, known or not. Only a `thorough` test loads pint."""
    if common_unit(text) or _NOT_MECHANICAL.fullmatch(_compact(text)):
        return True
    if re.fullmatch(r"[µμ°]\S{1,10}|[^\W\d]{1,8}(/[^\W\d]{1,3})?(\^-?\d|[²³])", text):
        return True
    return thorough and len(text) > 1 and text.lower() not in _PLAIN_WORDS and parse_unit(text) is not None


def split_unit(header: str) -> tuple[str, str]:
    """A header as a name and a unit: 'force [kN]', 'force (kN)', 'force in kN', 'force / kN' or 'force, kN'."""
    keyed = re.fullmatch(r"(.*?\S)[\s_]*[\[(]units? ?[:=] ?([^\[\]()]+)[\])]", header, re.IGNORECASE)
    if keyed:
        return keyed[1], keyed[2].strip()
    enclosed = re.fullmatch(r"(.*?\S)[\s_]*[<（【]([^<>（）]+)[>）】]", header)  # With East Asian brackets.
    if enclosed and is_unit(enclosed[2]):
        return enclosed[1], enclosed[2]
    square = re.fullmatch(r"(.*?\S)[\s_]*[\[{]([^\[\]{}]*)[\]}]", header)
    if square and not re.search(r"\S\[\d+\]$", header):  # An index, as in acc[0], is part of the name.
        return square[1], square[2].strip()
    round_ = re.fullmatch(r"(.*?\S)[\s_]*\(((?:[^()]|\([^()]*\))*)\)", header)
    if round_ and (round_[2] == "-" or is_unit(round_[2].strip().removeprefix("in "))):
        return round_[1], round_[2].strip().removeprefix("in ")
    inside = re.fullmatch(r"(.*?\S)[\s_]*[\[(]([^\[\]()]+)[\])]([\s_.:-].*)", header)
    # Within a name, one letter in brackets is more likely a direction or an index, unless it is g.
    if inside and (len(inside[2]) > 1 or inside[2] == "g") and is_unit(inside[2], thorough=False):
        return inside[1] + inside[3], inside[2]
    leading = re.fullmatch(r"[\[(]([^\[\]()]+)[\])]\s*(\w.*)", header)
    if leading and is_unit(leading[1], thorough=False):
        return leading[2], leading[1]
    worded = re.fullmatch(r"(.*?\S)(?: in | / |, )(\S+(?: m)?)", header)
    if worded and worded[2] not in ("N", "S", "W") and is_unit(worded[2]):
        return worded[1], worded[2]
    return header, ""


def mentions_unit(text: str) -> bool:
    """Whether a remark such as '10^3 kNm' or 'g, peak' holds a unit that is not SI's."""
    units = [common_unit(word) for word in re.split(r"[\s,;*×]+", text) if word not in ("in", "min")]
    return any(unit and unit.factor != 1 for unit in units)


def suffix_unit(name: str) -> str:
    """The unit that ends a name such as 'moment_kNm' or 'acc_m_s2'; empty if there is none.

    A suffix may be part of the name. One that changes no value, such as the N of north, is therefore left alone.
    """
    if name.endswith((")", "]")):
        return ""
    for separator in list(re.finditer(r"(?<=.)[_ ./:|-]+(?=[^\W\d_]|[%°])", name))[-3:]:
        before = re.split(r"[_ ./:|-]+", name[: separator.start()])
        text = name[separator.end() :]
        for spelling in (text, text.replace("_", " "), re.sub(r"[_ ](per[_ ])?", "/", text)):
            if _UNCALIBRATED_SUFFIX.fullmatch(spelling):
                return spelling
            unit = common_unit(spelling) or (parse_unit(spelling) if _RARER_SUFFIX.fullmatch(spelling) else None)
            if unit is None or unit.si == "s":
                continue
            if len(before) > 1 and before[-1] in ("per", "kN", "MN"):  # It is only the end of an unknown unit.
                return f"{before[-1]}_{text}"
            is_heading = unit.si == "rad" and re.fullmatch(r"\d{2,3}", before[-1])
            return "" if unit.factor == 1 or is_heading else spelling
    return ""


def _normalised(text: str) -> str:
    with suppress(UnicodeError):  # UTF-8 that a logger took for Windows-1252, such as 'Âµm/m'.
        text = text.encode("cp1252").decode()
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    return text.replace("μ", "u").replace("−", "-").strip()


def _compact(text: str) -> str:
    return re.sub(r"[\s^*·⋅.()\[\]]|-(?!\d)", "", _normalised(text))


@lru_cache(maxsize=1024)
def _from_pint(text: str) -> Unit | None:
    expression = _expression(text)
    if expression is None:
        return None
    try:
        quantity = _registry().Quantity(1.0, expression).to_root_units()
    except Exception:  # pint raises errors of many types for text that is no unit.
        return None
    powers = dict(quantity.unit_items())
    roots = tuple(powers.pop(root, 0) for root in ("meter", "gram", "second", "radian"))
    si = next((si for si, wanted in _ROOTS.items() if wanted == roots), None)
    factor = float(f"{quantity.magnitude / 1000.0 ** roots[1]:.15g}")
    # With its prefixes and plurals pint finds a unit in many words, such as 'am' and 'Ts', but of absurd size.
    if si is None or powers or not 1e-10 < factor < 1e10 or (si == "m/m" and "**-" not in expression):
        return None
    return Unit(si, factor)


def _expression(text: str) -> str | None:
    """A product of powers that pint can read: 'kip-ft' is 'kip**1 * ft**1'. None if the text has no such form."""
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text)
    text = re.sub(r"[ _]per[ _]", "/", text).replace(" squared", "2")
    text = re.sub(r"(N|gf|lbf|tf|kip)(m|cm|mm|ft|in)\b", r"\1 \2", text)
    text = re.sub(r"\b(ft|in)(lbf?s?|kips?)\b", r"\1 \2", text)
    factors = []
    for position, part in enumerate(text.split("/")):
        for word in re.split(r"[ ·⋅.]+|(?<!\*)\*(?!\*)|-(?!\d)", part.strip("() ")):
            match = re.fullmatch(r"([A-Za-z_]{1,30}|°)(?:\^|\*\*)?(-?\d)?", word)
            if not match:
                return None
            name = match[1].lower() if len(match[1]) > 3 and match[1][1:3] != "Pa" else match[1]
            power = int(match[2] or 1) * (-1 if position else 1)
            factors.append(f"{_FOR_PINT.get(name, name)}**{power}")
    return " * ".join(factors)


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()
