"""The columns that tables of cases share: axes, targets, scores and the status."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vsense.report.flags import MARK
from vsense.report.hints import Cube
from vsense.report.scores import LOAD_WITH_INTERVAL, cause, score_scale, score_words
from vsense.report.tabular import Column
from vsense.report.text import number, with_unit
from vsense.report.units import Scale
from vsense.report.words import axis_labels, axis_title, target_title
from vsense.statespace.arrays import Array

INTERVAL = "Its 95 % interval"
"""The heading of the column that follows the damage-equivalent load."""


def axis_column(cube: Cube, axis: str, positions: Sequence[int] | Array) -> Column:
    """The value of an axis in each row, given the row's position along it."""
    values = cube[axis].values.tolist()
    labels = axis_labels(cube, axis)
    name = with_unit(axis, cube[axis].attrs.get("units", ""))
    return Column(name, [values[i] for i in positions], axis_title(cube, axis), [labels[i] for i in positions])


def target_columns(cube: Cube, positions: Sequence[int] | Array) -> list[Column]:
    """Each row's target, given its position in the cube, and for the CSV file its SI unit."""
    names = cube["target"].values.tolist()
    units = cube["unit"].values.tolist()
    titles = [target_title(cube, name) for name in names]
    return [
        Column("target", [names[i] for i in positions], "Target", [titles[i] for i in positions]),
        Column("unit", [units[i] for i in positions], "Unit", None),
    ]


def score_column(
    score: str, values: Array, targets: Array, units: Sequence[str], flagged: Array, power: int = 1
) -> Column:
    """A variable of the cube. Its unit goes into the heading if all targets share it, and else into each cell.

    Args:
        score: The variable's name.
        values: (rows,), in SI units.
        targets: (rows,), each row's position among the targets.
        units: Each target's SI unit.
        flagged: (rows,), whether the row's case has warnings.
        power: 2 if the values are the variable's squares.
    """
    scales, shared = _scales(score, values, targets, units, power)
    texts = []
    for value, target, is_flagged in zip(values.tolist(), targets, flagged, strict=True):
        scale = scales[target]
        text = number(scale(value)) if shared or np.isnan(value) else scale.amount(value)
        texts.append(marked(text, is_flagged))
    words = score_words(score, power)
    name = score if power == 1 else f"{score}^{power}"
    return Column(name, values.tolist(), shared.title(words) if shared else words, texts)


def score_columns(
    scores: Mapping[str, Array], targets: Array, units: Sequence[str], flagged: Array, power: int = 1
) -> list[Column]:
    """As `score_column`, for the values of several scores by name.

    Beside the damage-equivalent load, people get the two ends of its interval in one cell and in the load's unit.
    """
    columns = {name: score_column(name, values, targets, units, flagged, power) for name, values in scores.items()}
    if power == 1 and set(LOAD_WITH_INTERVAL) <= set(scores):
        scales, shared = _scales("del", scores["del"], targets, units, power)
        texts = []
        for low, high, target in zip(scores["del_low"], scores["del_high"], targets, strict=True):
            scale = scales[target]
            upper_end = number(scale(high)) if shared else scale.amount(high)
            texts.append("" if np.isnan(low) else f"{number(scale(low))} to {upper_end}")
        title = shared.title(INTERVAL) if shared else INTERVAL
        columns["del_low"] = columns["del_low"]._replace(title=title, texts=texts)
        columns["del_high"] = columns["del_high"]._replace(texts=None)
    return list(columns.values())


def _scales(
    score: str, values: Array, targets: Array, units: Sequence[str], power: int
) -> tuple[list[Scale], Scale | None]:
    """A readable unit for each target, and the one that all rows with a value share, if there is one."""
    row_units = np.array(units)[targets]
    scales = [score_scale(score, unit, values[row_units == unit], power) for unit in units]
    in_use = {scales[i] for i in np.unique(targets[~np.isnan(values)])}
    return scales, in_use.pop() if len(in_use) == 1 else None


def status_columns(status: Sequence[str], warnings: Sequence[str]) -> list[Column]:
    """Each row's status. If any row has warnings, the CSV file also gets those, in a last column."""
    texts = [
        "flagged" if doubts and reason == "ok" else cause(reason)
        for reason, doubts in zip(status, warnings, strict=True)
    ]
    columns = [Column("status", list(status), "Status", texts)]
    if any(warnings):
        columns.append(warnings_column(warnings))
    return columns


def warnings_column(warnings: Sequence[str]) -> Column:
    """For the CSV file alone, with each row's warnings on one line."""
    return Column("warnings", [" | ".join(doubts.splitlines()) for doubts in warnings], "Warnings", None)


def marked(text: str, is_flagged: Any) -> str:
    """A cell, with the mark of a case that has warnings."""
    return f"{text} {MARK}" if text and is_flagged else text
