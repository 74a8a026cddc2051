"""A rotor's performance tables, in the text format that the ROSCO toolbox writes."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.files import digest, read_text
from vsense.statespace.arrays import Array

FEWEST_ENTRIES = 4
"""Along each side of a table, which is what cubic interpolation needs."""


class RotorTables(NamedTuple):
    """The coefficients have one row per tip-speed ratio, and one column per pitch."""

    pitch: Array
    """Rising, in rad."""
    tip_speed_ratio: Array
    """Rising."""
    power_coefficient: Array
    thrust_coefficient: Array


class _Block(NamedTuple):
    """The numbers that follow a comment, by their line numbers."""

    title: str
    rows: dict[int, list[float]]


def read_rotor_tables(path: str) -> RotorTables:
    """Read a file such as `Cp_Ct_Cq.txt`, or raise `InputError` with the line at fault."""
    return _read(path, digest(path))


@lru_cache(maxsize=8)
def _read(path: str, content: str) -> RotorTables:
    blocks = _blocks(path)
    pitch = _axis(path, blocks, "pitch")
    ratio = _axis(path, blocks, "tsr")
    if ratio[0] <= 0:
        raise InputError(f"{path}: the tip-speed ratios must be above zero")
    shape = (len(ratio), len(pitch))
    power = _table(path, blocks, "power", shape)
    thrust = _table(path, blocks, "thrust", shape)
    return RotorTables(np.radians(pitch), ratio, power, thrust)


def _blocks(path: str) -> list[_Block]:
    blocks = [_Block("", {})]
    for number, line in enumerate(read_text(Path(path)).splitlines(), start=1):
        if line.lstrip().startswith("#"):
            blocks.append(_Block(line.lstrip("# \t").lower(), {}))
        elif line.strip():
            try:
                values = [float(word) for word in line.split()]
            except ValueError:
                raise InputError(f"{path}, line {number}: expected numbers, as in a ROSCO rotor table") from None
            if not np.isfinite(values).all():
                raise InputError(f"{path}, line {number}: a value is not finite")
            blocks[-1].rows[number] = values
    return blocks


def _rows(path: str, blocks: list[_Block], title: str) -> dict[int, list[float]]:
    for block in blocks:
        if block.title.startswith(title) and block.rows:
            return block.rows
    raise InputError(f"{path} has no numbers under a comment that starts with '{title}'; is it a ROSCO rotor table?")


def _axis(path: str, blocks: list[_Block], title: str) -> Array:
    rows = _rows(path, blocks, title)
    values = np.concatenate(list(rows.values()))
    if len(values) < FEWEST_ENTRIES or (np.diff(values) <= 0).any():
        raise InputError(f"{path}, line {min(rows)}: expected at least {FEWEST_ENTRIES} rising values")
    return values


def _table(path: str, blocks: list[_Block], title: str, shape: tuple[int, int]) -> Array:
    rows = _rows(path, blocks, title)
    for number, values in rows.items():
        if len(values) != shape[1]:
            raise InputError(f"{path}, line {number}: there are {len(values)} values for {shape[1]} pitch angles")
    if len(rows) != shape[0]:
        raise InputError(f"{path}, line {min(rows)}: the table has {len(rows)} rows for {shape[0]} tip-speed ratios")
    return np.array(list(rows.values()))
