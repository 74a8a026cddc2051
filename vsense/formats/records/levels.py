"""Columns whose names have several levels, as ('wind', 'mean') or ('acc', 'g') have in pandas."""

import ast
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from vsense.formats.units import is_blank, is_unit

_NO_UNITS = {"N", "E", "S", "W", "min", "in"}
"""A level that holds no other units than these names directions or statistics."""


def headings(names: Sequence[Any]) -> list[str]:
    """One heading for each column: its levels joined by `_`, and a level of units in brackets.

    >>> headings([("acc", "top", "g"), "('acc', 'base', 'g')", "time"])
    ['acc_top [g]', 'acc_base [g]', 'time']
    """
    columns = [_levels(name) for name in names]
    depth = max(map(len, columns), default=0)
    deep = [levels for levels in columns if len(levels) == depth]
    of_units = next((i for i in reversed(range(1, depth)) if _holds_units([levels[i] for levels in deep])), None)
    if of_units is None and depth > 1 and all(is_unit(levels[0], thorough=False) for levels in deep):
        of_units = 0
    found = []
    for levels in columns:
        unit = levels.pop(of_units).strip("[]") if of_units is not None and len(levels) == depth else ""
        name = "_".join(filter(None, levels))
        found.append(name if is_blank(unit) else f"{name} [{unit}]")
    return found


def _levels(name: Any) -> list[str]:
    """Parquet and JSON keep a name of several levels as the text of a Python tuple."""
    if isinstance(name, str) and re.fullmatch(r"\('.{0,500},.{1,500}\)", name):
        with suppress(ValueError, SyntaxError, TypeError):
            name = ast.literal_eval(name)
    if not isinstance(name, tuple | list):
        return [str(name)]
    # pandas fills the empty cells of a header that it has read with 'Unnamed: 1_level_1'.
    return [re.sub(r"^(Unnamed: \d+_level_\d+|nan|None)$", "", str(level)) for level in name]


def _holds_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    units = [cell for cell in filled if cell.startswith("[") or is_unit(cell)]
    if len(set(filled)) > 1 and _NO_UNITS.issuperset(units):
        return False
    return 2 * len(units) >= len(filled)
