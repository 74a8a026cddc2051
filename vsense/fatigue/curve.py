"""The S-N curve that a study names or defines."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError, nearest
from vsense.fatigue import standards
from vsense.fatigue.standards import MEGAPASCAL, Branches, Environment
from vsense.settings import Name, NonNegative, Positive, Settings, Unit
from vsense.statespace.arrays import Array

Slope = Annotated[float, Field(gt=0, le=20)]
OWN_CURVE_KEYS = ("stress_range", "cycles", "slope", "knee_cycles", "second_slope")


class Curve(Settings):
    """An S-N curve of stress ranges, with no correction for the mean.

    Name a standard's, as in `{standard: dnv, detail: D, environment: air, thickness: 0.06}`, or give your own:
    N = cycles (stress_range / S)^slope.
    """

    standard: Literal["dnv", "eurocode3"] | None = None
    """DNV-RP-C203 (2016), or EN 1993-1-9 (2005) with its cut-off at 1e8 cycles."""
    detail: Name | None = None
    """The standard's detail: `B1` to `W3`, `T` for a tubular joint, or a category from 36 to 160."""
    environment: Environment | None = None
    """What surrounds a DNV detail. The last two choices are in seawater."""
    thickness: Annotated[Positive | None, Unit("m")] = None
    """The wall's thickness t. Above the reference thickness t0, ranges count (t / t0)^k times."""
    reference_thickness: Annotated[Positive | None, Unit("m")] = None
    """The thickness t0 for which the curve holds; by default 25 mm, and 16 mm for DNV's curve T."""
    thickness_exponent: NonNegative | None = None
    """The exponent k; by default the DNV detail's, or Eurocode's 0.2 for transverse butt welds."""
    stress_range: Annotated[Positive | None, Unit("Pa")] = None
    """On your own curve, the range that lasts `cycles`."""
    cycles: Positive = 2e6
    """How many cycles `stress_range` lasts."""
    slope: Slope = 3.0
    """The exponent up to the knee."""
    knee_cycles: Positive | None = None
    """Where the second slope begins."""
    second_slope: Slope | None = None
    """The exponent beyond the knee."""

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if self.standard:
            self._check_named()
        else:
            self._check_own()
        for key in "thickness", "reference_thickness":
            if (getattr(self, key) or 0) > 1:
                raise InputError(f"a wall of {getattr(self, key):g} m is unlikely; give it in metres", key)
        if self.reference_thickness and not self.thickness:
            raise InputError("this has no effect without the wall's own `thickness`", "reference_thickness")
        return self

    def _check_named(self) -> None:
        for key in OWN_CURVE_KEYS:
            if getattr(self, key) != type(self).model_fields[key].default:
                raise InputError("the standard decides this", key)
        details = standards.DNV_DETAILS if self.standard == "dnv" else standards.EUROCODE_DETAILS
        if self.detail not in details:
            raise InputError(f"give one of the standard's details; {nearest(self.detail, details)}", "detail")
        if self.standard == "dnv" and not self.environment:
            raise InputError("a DNV curve needs its environment: air, cathodic_protection or free_corrosion")
        if self.standard == "eurocode3" and self.environment not in (None, "air"):
            raise InputError("Eurocode 3 has no curves for seawater; use standard: dnv", "environment")

    def _check_own(self) -> None:
        if self.detail or self.environment:
            raise InputError("a detail or an environment needs its `standard`: dnv or eurocode3")
        if self.stress_range is None:
            raise InputError("the key 'stress_range' is missing; or name a `standard` and its `detail`")
        if (self.knee_cycles is None) != (self.second_slope is None):
            raise InputError("knee_cycles and second_slope go together", "knee_cycles")
        if self.thickness and self.thickness_exponent is None:
            raise InputError("your own curve needs a thickness_exponent to go with this", "thickness")

    def branches(self) -> Branches:
        """Its constants, before the correction for thickness."""
        if self.stress_range:
            stress_range = self.stress_range / MEGAPASCAL
            return standards.through_point(stress_range, self.cycles, self.slope, self.knee_cycles, self.second_slope)
        if self.standard == "dnv":
            return standards.dnv_curve(str(self.detail), self.environment or "air")
        return standards.eurocode_curve(str(self.detail))

    def thickness_factor(self) -> float:
        """How many times a stress range counts in this wall."""
        return self._thickness_factor(self.branches())

    def _thickness_factor(self, curve: Branches) -> float:
        exponent = curve.thickness_exponent if self.thickness_exponent is None else self.thickness_exponent
        reference = self.reference_thickness or curve.reference_thickness
        return float(max(1.0, (self.thickness or 0.0) / reference) ** exponent)

    def damage_and_slope(self, ranges: Array) -> tuple[Array, Array]:
        """The damage of one cycle of each stress range, in Pa, and the curve's slope at that range."""
        curve = self.branches()
        stress = ranges * (self._thickness_factor(curve) / MEGAPASCAL)
        first = stress**curve.slope / 10**curve.log_a
        second = stress**curve.second_slope / 10**curve.second_log_a
        beyond_knee = first < 1 / curve.knee_cycles
        damage = np.where(beyond_knee, second, first)
        damage = np.where(damage < 1 / curve.cutoff_cycles, 0.0, damage)
        return damage, np.where(beyond_knee, curve.second_slope, curve.slope)
