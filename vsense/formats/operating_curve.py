"""A wind turbine's steady operating curve: a CSV file with a row for each wind speed."""

import csv
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError, nearest
from vsense.files import digest, read_text
from vsense.formats.units import parse_unit, split_unit
from vsense.statespace.arrays import Array

UNITS = {"wind_speed": "m/s", "rotor_speed": "rad/s", "pitch": "rad", "power": "W", "thrust": "N"}
COEFFICIENT = "thrust_coefficient"
FEWEST_ROWS = 4


class OperatingCurve(NamedTuple):
    """The steady states of a producing turbine, by rising wind, in SI units: (states,) each."""

    wind_speed: Array
    rotor_speed: Array
    pitch: Array
    power: Array
    """Electrical."""
    thrust: Array


def read_operating_curve(path: str, disc: float) -> OperatingCurve:
    """Read the columns named in `UNITS`, or raise `InputError` with the line at fault. Rows without power are skipped.

    Args:
        path: The file. Its header gives each unit, as in `power [kW]`. Other columns are ignored.
        disc: Half the air's density times the rotor's area, in kg/m. A `thrust_coefficient` may stand for the thrust.
    """
    return _read(path, digest(path), disc)


@lru_cache(maxsize=8)
def _read(path: str, content: str, disc: float) -> OperatingCurve:
    rows = _rows(path)
    columns = {name: _column(path, rows, name, unit) for name, unit in UNITS.items() if name != "thrust"}
    names = _names(rows)
    if COEFFICIENT in names and "thrust" not in names:
        columns["thrust"] = disc * columns["wind_speed"] ** 2 * _column(path, rows, COEFFICIENT, "")
    else:
        columns["thrust"] = _column(path, rows, "thrust", UNITS["thrust"])

    producing = np.flatnonzero(columns["power"] > 0)
    order = producing[np.argsort(columns["wind_speed"][producing], kind="stable")]
    curve = OperatingCurve(**{name: values[order] for name, values in columns.items()})
    lines = np.array(list(rows)[1:])[order]
    if len(order) < FEWEST_ROWS:
        raise InputError(f"{path}: an operating curve needs at least {FEWEST_ROWS} rows with a power above zero")
    for name in "wind_speed", "rotor_speed", "thrust":
        wrong = getattr(curve, name) <= 0
        if wrong.any():
            raise InputError(f"{path}, line {lines[wrong][0]}: the turbine produces, so {name} must be above zero")
    repeated = np.diff(curve.wind_speed) == 0
    if repeated.any():
        raise InputError(f"{path}, line {lines[1:][repeated][0]}: this wind speed has a row already")
    return curve


def _rows(path: str) -> dict[int, list[str]]:
    """The cells by line number, beginning with the header's. Empty lines and comments are skipped."""
    numbered = enumerate(read_text(Path(path)).splitlines(), start=1)
    lines = {number: line for number, line in numbered if line.strip(" ,;\t") and not line.startswith("#")}
    if not lines:
        raise InputError(f"{path} is empty; an operating curve has the columns {', '.join(UNITS)}")
    delimiter = max(",;\t", key=lines[min(lines)].count)
    try:
        return {number: next(csv.reader([line], delimiter=delimiter)) for number, line in lines.items()}
    except csv.Error as error:
        raise InputError(f"{path}: not a CSV file: {error}") from None


def _names(rows: dict[int, list[str]]) -> list[str]:
    return [split_unit(cell.strip())[0].lower().replace(" ", "_") for cell in rows[min(rows)]]


def _column(path: str, rows: dict[int, list[str]], name: str, si_unit: str) -> Array:
    (first, header), *body = rows.items()
    names = _names(rows)
    if name not in names:
        raise InputError(f"{path}, line {first}: there is no column '{name}'; {nearest(name, names)}")
    index = names.index(name)
    factor = 1.0
    if si_unit:
        unit = parse_unit(split_unit(header[index].strip())[1])
        if unit is None or unit.si != si_unit:
            raise InputError(f"{path}, line {first}: give '{name}' a unit that converts to {si_unit}, in brackets")
        factor = unit.factor

    values = []
    for number, cells in body:
        try:
            value = float(cells[index])
        except (ValueError, IndexError):
            value = np.nan
        if len(cells) != len(header) or not np.isfinite(value):
            raise InputError(f"{path}, line {number}: expected {len(header)} cells, with a number for '{name}'")
        values.append(factor * value)
    return np.array(values)
