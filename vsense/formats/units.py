"""The units that loggers and simulators write, and their factors to SI."""

import re
import unicodedata
from math import pi
from typing import NamedTuple

G = 9.80665


class Unit(NamedTuple):
    si: str
    factor: float


_TABLE = {
    "s": {
        "s sec secs second seconds": 1,
        "ms msec milliseconds": 1e-3,
        "us usec microseconds": 1e-6,
        "ns nanoseconds": 1e-9,
        "min minutes": 60,
        "h hr hours": 3600,
    },
    "m": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in inch": 0.0254, "ft": 0.3048},
    "m/s": {
        "m/s m/sec metres/second meters/second": 1,
        "cm/s": 1e-2,
        "mm/s": 1e-3,
        "um/s": 1e-6,
        "in/s": 0.0254,
        "ft/s": 0.3048,
    },
    "m/s2": {
        "m/s2 m/s/s m/sec2 ms-2": 1,
        "cm/s2 gal": 1e-2,
        "mm/s2": 1e-3,
        "in/s2": 0.0254,
        "ft/s2": 0.3048,
        "g g's gn": G,
        "mg": G / 1e3,
        "ug": G / 1e6,
    },
    "rad": {"rad": 1, "mrad": 1e-3, "urad": 1e-6, "deg degree degrees °": pi / 180, "mdeg": pi / 180e3},
    "rad/s": {"rad/s": 1, "deg/s °/s dps": pi / 180, "rpm": pi / 30},
    "rad/s2": {"rad/s2": 1, "deg/s2": pi / 180},
    "N": {"N": 1, "kN": 1e3, "MN": 1e6, "lbf": 4.4482216152605, "kip kips": 4448.2216152605},
    "N m": {"Nm": 1, "Nmm": 1e-3, "kNm": 1e3, "MNm": 1e6},
    "N/m": {"N/m": 1, "kN/m": 1e3},
    "Pa": {"Pa N/m2": 1, "kPa": 1e3, "MPa N/mm2": 1e6, "GPa": 1e9, "psi": 6894.757293168, "ksi": 6894757.293168},
    "m/m": {"m/m strain mm/mm": 1, "mm/m": 1e-3, "um/m microstrain ustrain ue uε ueps": 1e-6},
}
_UNITS = {name: Unit(si, k) for si, group in _TABLE.items() for names, k in group.items() for name in names.split()}
_FOLDED = {name.lower(): unit for name, unit in _UNITS.items() if not name.startswith("M")}


def parse_unit(text: str) -> Unit | None:
    """The SI unit and the factor to it, or None if the text is no unit that we know."""
    text = unicodedata.normalize("NFKC", text).replace("μ", "u").replace("−", "-")
    text = re.sub(r"[\s^*·.()\[\]]|-(?!\d)", "", text)
    # Case tells milli from mega, so only spellings that cannot be confused are folded.
    return _UNITS.get(text) or (None if re.match("[mM][nNpP]", text) else _FOLDED.get(text.lower()))


def split_unit(header: str) -> tuple[str, str]:
    """'force [kN]' or 'force (kN)' as a name and a unit."""
    square = re.fullmatch(r"(.*?\S)[\s_]*\[([^\[\]]*)\]", header)
    round_ = re.fullmatch(r"(.*?\S)[\s_]*\((.*)\)", header)
    match = square or (round_ if round_ and parse_unit(round_[2]) else None)
    return (match[1], match[2].strip()) if match else (header, "")
