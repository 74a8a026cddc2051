"""Units as a reader wants them: MPa for a stress, MN m for a moment. The cube itself is always in SI units."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.report.text import label, number, with_unit

_PREFIXES = {"n": 1e-9, "µ": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_SMALL = ("n", "µ", "m", "")
_LARGE = ("", "k", "M", "G")
_USUAL_PREFIXES = {
    "m": _SMALL,
    "m/s": _SMALL,
    "m/s2": _SMALL,
    "m/m": ("µ",),
    "rad": _SMALL,
    "rad/s": _SMALL,
    "s": ("µ", "m", ""),
    "Hz": ("", "k"),
    "N": ("m", *_LARGE),
    "N m": _LARGE,
    "N/m": _LARGE,
    "N s/m": _LARGE,
    "N m/rad": _LARGE,
    "Pa": _LARGE,
    "W": _LARGE,
}
"""By SI unit, the prefixes that engineers give it, smallest first. Other units take none."""
_PLAIN_RANGE = (0.1, 1000.0)
"""Values of this size need no prefix."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Scale(NamedTuple):
    """Turns values in an SI unit into values in the unit that is shown."""

    factor: float
    """Shown values are SI values times this."""
    unit: str
    """The unit that is shown; empty for a pure number."""

    def __call__(self, values: Any) -> Any:
        return values * self.factor

    def title(self, quantity: str) -> str:
        """The title of an axis or a column, such as "Stress (MPa)"."""
        return with_unit(quantity, self.unit)

    def squared(self) -> "Scale":
        """The scale of this quantity's variance."""
        if not self.unit:
            return self
        return Scale(self.factor**2, f"{self.unit}²" if self.unit.isalpha() else f"({self.unit})²")

    def amount(self, value: float) -> str:
        """A result in the unit that is shown, with that unit: "2.5 MPa"."""
        return f"{number(self(value))} {self.unit}".strip()

    def label(self, value: float) -> str:
        """A setting's value in the unit that is shown, without that unit."""
        # Rounded, or 0.0007 s would become 0.7000000000000001 ms.
        return label(value if self.factor == 1 else float(f"{value * self.factor:.12g}"))


def readable(unit: str, values: ArrayLike) -> Scale:
    """The scale on which the largest of `values`, which are in the SI `unit`, has one to three digits.

    >>> readable("N m", [2.0e6, -4.5e7]).title("Bending moment")
    'Bending moment (MN m)'
    """
    prefixes = _USUAL_PREFIXES.get(unit, ("",))
    sizes = np.abs(np.asarray(values, float))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    needs_none = largest == 0 or _PLAIN_RANGE[0] <= largest < _PLAIN_RANGE[1]
    if needs_none and "" in prefixes:
        return Scale(1.0, typeset(unit))
    fitting = [prefix for prefix in prefixes if _PREFIXES[prefix] <= largest]
    prefix = fitting[-1] if fitting else prefixes[0]
    return Scale(1 / _PREFIXES[prefix], prefix + typeset(unit))


def amount(value: float, unit: str) -> str:
    """A setting with its unit, such as "0.8 ms"."""
    scale = readable(unit, value)
    return f"{scale.label(value)} {scale.unit}".strip()


def typeset(unit: str) -> str:
    """With raised powers: m/s² for m/s2. A pure number's unit, 1, is left out."""
    if unit == "1":
        return ""
    return re.sub(r"(?<=[a-zA-Z)])\^?(\d)", lambda power: superscript(power[1]), unit)


def superscript(digits: str) -> str:
    return digits.translate(_SUPERSCRIPTS)
