"""Keep an outage's markers, and a wind in another unit, from passing as operating conditions."""

import re

import numpy as np

from vsense.errors import InputError
from vsense.formats.records.conversion import Conversion
from vsense.formats.units import split_unit
from vsense.quality.findings import Finding
from vsense.records.conditions import QUANTITIES, Condition, Quantity
from vsense.records.sources.table import SourceTable
from vsense.statespace.arrays import Array

WIND = QUANTITIES["wind_speed"]
HURRICANE = (40.0, 250.0)
"""Such winds are all but unknown in m/s, and common in km/h."""
MOST_HURRICANES = 0.01
"""The share of a table's rows that may have them, unless its unit is stated."""
MOST_MARKERS = 3
"""More different values than this are no markers of an outage, but measurements in some other unit."""

_STATISTIC = r"(avg|average|mean|hub|\d+m?|ms|mps|kmh|kph|kt|kn|knots|mph)*"
_OUTAGE = re.compile(r"-?(9{4,}(\.9+)?|32767|32768|65535)")
"""What stands for an outage in a channel of any quantity, if it is the only value during a record."""
_MARKER = re.compile(r"-?(9{2,}(\.9+)?|3276\.?[78]|6553\.?5|[\d.]+e\+[1-9]\d)")
"""What stands for one outside a quantity's range."""


def quantity_of(name: str, condition: Condition) -> Quantity | None:
    """What a condition of this name measures: as the study states, or as its name or else its channel's suggests."""
    if condition.quantity:
        return QUANTITIES.get(condition.quantity)
    for label in name, split_unit(condition.channel)[0].rpartition(".")[2]:
        word = re.sub(r"[\W_]+", "", label).lower()
        for quantity in QUANTITIES.values():
            if re.fullmatch(f"({quantity.names}){_STATISTIC}", word):
                return quantity
    return None


def plausible(name: str, condition: Condition, written: Array, conversion: Conversion) -> tuple[Array, list[Finding]]:
    """A condition's values in the SI unit, with gaps for those that it cannot have, and a warning of them.

    Args:
        name: The condition's name.
        condition: Its settings. Its scale and offset are not applied to the result.
        written: Its values in the file's unit.
        conversion: From that unit to the SI unit.
    """
    values = written * conversion.factor
    wrong = _out_of_range(name, condition, values, conversion.unit)
    present = written[~np.isnan(written)]
    if not condition.range and present.size and np.ptp(present) == 0 and _OUTAGE.fullmatch(f"{present[0]:.7g}"):
        wrong = ~np.isnan(written)
    if not wrong.any():
        return values, []
    facts = {"value": float(written[wrong][0])}
    if _may_be_true(name, condition, written[wrong]):
        return values, [Finding("condition_unit", (name,), facts, "repaired")]
    if not condition.range and len(np.unique(written[wrong])) > MOST_MARKERS:
        return values, [Finding("condition_unit", (name,), facts)]
    return np.where(wrong, np.nan, values), [Finding("condition_implausible", (name,), facts, "repaired")]


def _may_be_true(name: str, condition: Condition, outside: Array) -> bool:
    """Whether values `outside` a range that only the name suggests are another machine's, or a signed wind's."""
    quantity = quantity_of(name, condition)
    if quantity is None or condition.quantity or condition.range:
        return False
    distinct = np.unique(outside)
    if quantity is WIND:
        return len(distinct) > MOST_MARKERS and distinct.max() < 0
    return quantity.is_a_turbines and not any(_MARKER.fullmatch(f"{value:.7g}") for value in distinct[[0, -1]])


def _out_of_range(name: str, condition: Condition, values: Array, unit: str) -> Array:
    scaled = values * (1.0 if condition.scale is None else condition.scale) + condition.offset
    if condition.range:
        return (scaled < condition.range[0]) | (scaled > condition.range[1])
    quantity = quantity_of(name, condition)
    if quantity and unit == quantity.unit:  # A scale may then lead away from the SI unit.
        return (values < quantity.low) | (values > quantity.high)
    # Without a unit, a power may well be in kW and an angle in degrees. A wind is binned in m/s.
    if quantity and (condition.quantity or (quantity is WIND and not unit)):
        return (scaled < quantity.low) | (scaled > quantity.high)
    return np.zeros(len(values), bool)


def require_wind_unit(name: str, condition: Condition, table: SourceTable, channel: str) -> None:
    """Refuse a wind without a unit that is too strong for m/s. In km/h, its calmer rows would pass one by one.

    Args:
        name: The condition's name.
        condition: Its settings.
        table: The source that holds it, and states no unit for it.
        channel: Its name there.
    """
    stated = condition.scale is not None or condition.range or channel in table.options.units
    if stated or quantity_of(name, condition) is not WIND:
        return
    count = 0
    found = []
    for values in table.values(channel):
        is_marker = (values >= 99) & (values <= 100)
        found.append(values[(values > HURRICANE[0]) & (values < HURRICANE[1]) & ~is_marker])
        count += len(values)
    strong = np.concatenate([[], *found])
    if len(strong) > MOST_HURRICANES * count and np.ptp(strong) > 0:
        raise InputError(
            f"{table.name} states no unit for '{channel}', which reaches {strong.max():g} and so is hardly a wind in "
            f"m/s; state it, as in `units: {{{channel}: km/h}}`"
        )
