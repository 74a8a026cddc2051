"""A campaign's totals, and the targets that answer for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vsense.analyses.lifetime import Lifetime
from vsense.report.flags import tally_of
from vsense.report.hints import Cube
from vsense.report.text import label
from vsense.report.units import Scale, readable, typeset
from vsense.report.words import capital, name_words, study_of, target_title
from vsense.statespace.arrays import Array
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.farm_lifetime import lifetime_for


@dataclass
class Totals:
    """A cube at one value of every axis but that of the files."""

    cube: Cube
    note: str = ""
    """Says which values the other axes have."""

    @property
    def counted(self) -> Array:
        """Which files are in the totals."""
        return np.asarray(self.cube["left_out_because"].values == "")

    @property
    def reasons(self) -> Array:
        """Why each file is left out, or empty. A case that the study excludes, as a farm's gaps are, is no file."""
        reasons = self.cube["left_out_because"].values.astype(object)
        return reasons[reasons != EXCLUDED]

    @property
    def starts(self) -> Array:
        """Each file's date; NaT if it has none."""
        if "record_start" in self.cube:
            return np.asarray(self.cube["record_start"].values)
        return np.full(len(self.counted), np.datetime64("NaT", "ms"))

    @cached_property
    def changes(self) -> list[np.datetime64]:
        """The date of the first file after each lasting change of the foundation."""
        if "foundation_period" not in self.cube:
            return []
        periods = self.cube["foundation_period"].values
        known = ~np.isnan(periods) & ~np.isnat(self.starts)
        return [self.starts[known & (periods == period)].min() for period in np.unique(periods[known])[1:]]

    @property
    def since_change(self) -> Array:
        """Which files show the foundation as it is now."""
        return self.starts >= self.changes[-1] if self.changes else np.ones_like(self.counted)

    def count_warned(self, code: str) -> int:
        """How many of the files that count have a warning of this code."""
        groups = [group for group in tally_of(self.cube).groups if group.code == code]
        return sum(bool(self.counted[file]) for group in groups for file in group.cases)

    @cached_property
    def measure(self) -> str:
        """`damage` if there is an S-N curve, and else `del`."""
        return "damage" if self.cube["campaign_damage"].notnull().any() else "del"

    @property
    def has_life(self) -> bool:
        return "annual_damage" in self.cube and bool(self.cube["annual_damage"].notnull().any())

    @property
    def sections(self) -> Array:
        """The section that each target goes round; empty for the others."""
        if "target_section" in self.cube.coords:
            return np.asarray(self.cube["target_section"].values, object)
        return np.full(self.cube.sizes["target"], "", object)

    @cached_property
    def leading(self) -> list[int]:
        """The targets that answer for the campaign, the shortest life first. A section has its worst heading here."""
        totals = self.cube[f"campaign_{self.measure}"].values
        if self.has_life:  # The weighted bins may put the worst heading elsewhere than the files do.
            totals = self.cube["annual_damage"].values
        shown = ~np.isnan(totals)
        is_input = np.isin(self.cube["target"].values.astype(object), list(study_of(self.cube).get("inputs") or {}))
        if self.measure == "del" and (shown & ~is_input).any():
            shown &= ~is_input
        for section in set(self.sections[shown]) - {""}:
            members = shown & (self.sections == section)
            shown[members] = np.arange(members.sum()) == np.argmax(totals[members])
        targets = np.flatnonzero(shown).tolist()
        return sorted(targets, key=lambda i: -totals[i]) if self.measure == "damage" else targets

    def target_words(self, target: int) -> str:
        """Such as "Mudline moment", or "Weld at 210°" for a section."""
        if not self.sections[target]:
            return target_title(self.cube, str(self.cube["target"].values[target]))
        section = capital(name_words(study_of(self.cube), self.sections[target]))
        return f"{section} at {self.cube['target_heading'].values[target]:g}°"

    def by_file(self, target: int) -> Array:
        """The counted files' damage, or else their equivalent load."""
        return self.cube[self.measure].isel(target=target).values[self.counted]

    def fatigue_scale(self, target: int, values: Array) -> Scale:
        """The power of a thousand that suits values of damage, or else a readable unit for equivalent loads."""
        if self.measure == "del":
            return self.scale(target, values)
        largest = np.nanmax(values, initial=0)
        for factor, words in (1e9, "billionths"), (1e6, "millionths"), (1e3, "thousandths"):
            if 0 < largest * factor < 100:
                return Scale(factor, words)
        return Scale(1.0, "")

    def scale(self, target: int, values: Array) -> Scale:
        """A readable unit for values of a target."""
        return readable(str(self.cube["unit"].values[target]), values)


def lifetime_of(cube: Cube) -> Lifetime:
    """How the study extrapolates its damage. The cube of one of a farm's turbines gives that turbine's own."""
    is_one_turbine = "turbine" in cube.coords and cube["turbine"].size == 1
    return lifetime_for(study_of(cube), str(cube["turbine"].item()) if is_one_turbine else None)


def date_words(date: np.datetime64) -> str:
    """Such as "2 March 2026"."""
    day = date.astype("datetime64[D]").item()
    return f"{day.day} {day:%B %Y}"


def binned_condition(cube: Cube) -> str | None:
    """The condition that `lifetime` bins by, or else the first one that is a speed."""
    if "operating_channel" not in cube.dims:
        return None
    named = (study_of(cube).get("lifetime") or {}).get("condition")
    speeds = cube["operating_channel"].values[cube["operating_unit"].values == "m/s"]
    return named or next(map(str, speeds), None)


def condition_unit(cube: Cube) -> str:
    condition = binned_condition(cube)
    return typeset(cube["operating_unit"].sel(operating_channel=condition).item()) if condition else ""


def bin_words(cube: Cube, position: int, with_state: bool = True) -> str:
    """Such as "4 to 6 m/s, producing"."""
    low = float(cube["life_bin_low"][position])
    high = float(cube["life_bin_high"][position])
    unit = condition_unit(cube)
    limits = f"{label(low)} to {label(high)} {unit}"
    if np.isinf(high):
        limits = "" if np.isinf(low) else f"above {label(low)} {unit}"
    state = str(cube["life_bin_state"].values[position]) if with_state else ""
    return ", ".join(filter(None, [limits.strip(), state])) or "all"
