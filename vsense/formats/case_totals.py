"""Tell the rows of totals and averages under a list of cases from cases that only bear such a name."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from vsense.errors import InputError
from vsense.formats.records.header import Row

ROUNDING = 0.005
"""A spreadsheet exports a statistic as it shows it, so that may be off by this share, or by its last digit."""

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(tota+l[es]?|sum(me|ma)?|somm[ae]|suma|gesamt(summe|ergebnis)?|ergebnis|[σ∑])"
    r"( ?[:(].*| of .*)?"
)
_STATISTICS: dict[str, Callable[[list[float]], Any]] = {
    r"average|avg|mean|mittel(wert)?|durchschnitt|moyenne|gemiddelde": np.mean,
    r"median": np.median,
    r"min(imum)?": min,
    r"max(imum)?": max,
    r"count|anzahl": len,
    r"std|stdev|stabw": lambda values: np.std(values, ddof=1) if len(values) > 1 else np.nan,
}
_NAMES_CASES_TOO = re.compile(r"mean|median|min(imum)?|max(imum)?|mittel")


def without_totals(path: Path, rows: dict[int, Row], keys: list[int], names: int | None) -> dict[int, Row]:
    """The rows that are cases. One that may be a case or a summary is refused.

    Args:
        path: the file, for errors.
        rows: by line, the cells under the header, with numbers in plain notation.
        keys: the columns that set a study's keys.
        names: the column that labels the cases, if there is one.
    """
    cases: dict[int, Row] = {}
    last = max(rows, default=0)
    for line, row in rows.items():
        is_summary = _is_summary(row, cases, keys, names, apart=line - 1 not in cases, last=line == last)
        if is_summary is None:
            raise InputError(
                f"{path}, line {line}: this row may be a case or a summary of those above; "
                "remove it, or give it a name of its own in a column `name`"
            )
        if not is_summary:
            cases[line] = row
    return cases


def _is_summary(
    row: Row, cases: dict[int, Row], keys: list[int], names: int | None, apart: bool, last: bool
) -> bool | None:
    """Whether a row sums up the `cases` above; None if that is unclear. It is `apart` if no case precedes it."""
    if not cases:
        return False
    label = _label(row, names)
    numbered = [i for i in keys if _number(row, i) is not None]
    incomplete = any(not "".join(row[i : i + 1]) for i in keys)

    def gives(statistic: Callable[[list[float]], Any]) -> bool:
        return bool(numbered) and all(_agrees(row[i], statistic, _column(cases, i)) for i in numbered)

    if _TOTAL.fullmatch(label) or label.endswith(" total"):
        if incomplete or not numbered or gives(sum) or any(map(gives, _STATISTICS.values())):
            return True
        return None if _TOTAL.fullmatch(label) else False
    for words, statistic in _STATISTICS.items():
        if re.fullmatch(words, label.rstrip(":")):
            among_such = any(_NAMES_CASES_TOO.fullmatch(_label(case, names)) for case in cases.values())
            if among_such or len(cases) < 2 or not (incomplete or gives(statistic)):
                return False
            return None if _NAMES_CASES_TOO.fullmatch(label) and not (apart or incomplete) else True
    if not last or len(cases) < 2 or not gives(sum):
        return False
    if names is not None:
        return not "".join(row[names : names + 1])
    if incomplete:
        return True
    # Without names, the cases 1, 2 and 3 must not pass for two and their sum.
    return None if apart or (len(cases) > 2 and len(numbered) > 1) else False


def _label(row: Row, names: int | None) -> str:
    """A row's name, or else its first cell, in lower case."""
    name = "" if names is None else "".join(row[names : names + 1])
    return (name or next(filter(None, row))).lower()


def _number(row: Row, index: int) -> float | None:
    try:
        return float(row[index])
    except (ValueError, IndexError):
        return None


def _column(cases: dict[int, Row], index: int) -> list[float]:
    return [number for row in cases.values() if (number := _number(row, index)) is not None]


def _agrees(cell: str, statistic: Callable[[list[float]], Any], values: list[float]) -> bool:
    if not values:
        return float(cell) == 0  # A spreadsheet's sum of text.
    decimals = re.fullmatch(r"[-+]?\d*\.(\d+)", cell)
    last_digit = 10.0 ** -len(decimals[1]) if decimals and statistic is not sum else 0.0
    return bool(np.isclose(float(cell), statistic(values), rtol=ROUNDING, atol=0.51 * last_digit))
