"""Scores as CSV, Markdown and LaTeX."""

from math import prod

import numpy as np
from pydantic import Field

from vsense.case.variables import ALWAYS, SCORES
from vsense.errors import InputError
from vsense.quality.sentences.phrases import listed
from vsense.report.base import Output, require_axis
from vsense.report.columns import axis_column, marked, score_columns, status_columns, target_columns, warnings_column
from vsense.report.flags import gathered_warnings
from vsense.report.hints import Cube, CubeVariable
from vsense.report.scored import ScoreView, held
from vsense.report.scores import (
    LOAD_WITH_INTERVAL,
    cause,
    first_reason,
    has_values,
    mean,
    require_score,
    score_scale,
    score_words,
    varying,
)
from vsense.report.tabular import Column, write_columns
from vsense.report.text import label, number, sentences
from vsense.report.words import axis_words, capital, describe, in_sentence, target_title
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline

_ERRORS = ("rmse", "nrmse", "predicted_nrmse", "predicted_std")


class _Cases:
    """A cube's cases as rows, once some axes are averaged. One axis may run `across`, as the last dimension."""

    def __init__(self, cube: Cube, averaged: list[str], across: str | None) -> None:
        self.cube = cube
        self._averaged = averaged
        self._across = [across] if across else []
        self._axes = [axis for axis in varying(cube) if axis not in [*averaged, across]]
        self.count = prod(cube.sizes[axis] for axis in self._axes)
        self.status = self._in_rows(first_reason(cube["status"], averaged))
        self.warnings = self._in_rows(gathered_warnings(cube, averaged))

    def _in_rows(self, array: CubeVariable, *inner: str) -> Array:
        sizes = [self.cube.sizes[dim] for dim in inner]
        return array.transpose(*self._axes, ..., *inner, *self._across).values.reshape(self.count, *sizes, -1)

    def score(self, name: str, power: int) -> Array:
        """(rows, targets, columns). It is NaN if no case has it, and the same for each target if it is the case's."""
        every_target = self.cube["rmse"]
        values = self.cube[name] ** power if name in self.cube else every_target * np.nan
        return self._in_rows(mean(values.broadcast_like(every_target), self._averaged), "target")

    def axis_columns(self, rows: Array) -> list[Column]:
        if not self._axes:
            return []
        positions = np.unravel_index(rows, [self.cube.sizes[axis] for axis in self._axes])
        return [axis_column(self.cube, axis, where.tolist()) for axis, where in zip(self._axes, positions, strict=True)]

    def caption(self, title: str) -> str:
        return sentences(title, held(self.cube, self._averaged, self._across))


class ScoreTable(ScoreView):
    """One row per case and target, or with `columns`, one grid per target and score.

    The CSV file has the keys and SI units, for programs. Markdown and LaTeX have words and readable units.
    """

    scores: list[str] | None = Field(default=None, min_length=1)
    """Scores of the cube. By default `rmse`, `nrmse`, `predicted_nrmse` and `predicted_std`, and without `columns`
    also `del`, `del_low` and `del_high`."""
    columns: str | None = None
    """The axis whose values become the columns."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        for score in self.scores or ():
            require_score(score, outline, "scores")
        if self.columns:
            require_axis(self.columns, outline, "columns")
            if self.columns in (self.average or ()):
                raise InputError("an axis cannot be both averaged and the columns", "columns")

    def write(self, cube: Cube, output: Output) -> None:
        cases = _Cases(cube, self.averaged(cube, [self.columns]), self.columns)
        if not self.columns:
            self._write_list(cases, output)
            return
        for score in self._scores_of(cube):
            for target in range(cube.sizes["target"]) if SCORES[score].dims else [None]:
                self._write_grid(cases, self.columns, score, target, output)

    def _scores_of(self, cube: Cube) -> list[str]:
        if self.scores:
            return self.scores
        wanted = _ERRORS if self.columns else (*_ERRORS, *LOAD_WITH_INTERVAL)
        return [name for name in wanted if name in ALWAYS or has_values(cube, name)]

    def _write_list(self, cases: _Cases, output: Output) -> None:
        cube = cases.cube
        rows, targets = np.indices((cases.count, cube.sizes["target"])).reshape(2, -1)
        warnings = cases.warnings[rows, 0]
        units = cube["unit"].values.tolist()
        columns = [*cases.axis_columns(rows), *target_columns(cube, targets)]
        scores = {name: cases.score(name, self.power).ravel() for name in self._scores_of(cube)}
        for column in score_columns(scores, targets, units, warnings != "", self.power):
            # Without a reference the true errors are empty. Programs keep their columns, and people are spared them.
            is_needless = self.scores is None and not any(column.texts or ())
            columns.append(column._replace(texts=None) if is_needless else column)
        columns += status_columns(cases.status[rows, 0].tolist(), warnings.tolist())
        write_columns(output, None, cases.caption(self.title or self._list_title(cube)), columns)

    def _list_title(self, cube: Cube) -> str:
        if self.scores is None:
            return "Errors and damage-equivalent loads" if has_values(cube, "del") else "Errors"
        return capital(listed([in_sentence(score_words(score, self.power)) for score in self.scores]))

    def _write_grid(self, cases: _Cases, across: str, score: str, target: int | None, output: Output) -> None:
        cube = cases.cube
        values = cases.score(score, self.power)[:, target or 0]
        scale = score_scale(score, str(cube["unit"].values[target or 0]), values, self.power)
        columns = cases.axis_columns(np.arange(cases.count))
        for i, value in enumerate(cube[across].values.tolist()):
            cells = [
                cause(status) if status != "ok" and np.isnan(cell) else cell
                for cell, status in zip(values[:, i].tolist(), cases.status[:, i], strict=True)
            ]
            texts = [cell if isinstance(cell, str) else number(scale(cell)) for cell in cells]
            texts = [marked(text, doubts) for text, doubts in zip(texts, cases.warnings[:, i], strict=True)]
            columns.append(Column(f"{across} = {label(value)}", cells, describe(cube, {across: i}), texts))
        if (cases.warnings != "").any():
            columns.append(warnings_column([_by_column(cube, across, row) for row in cases.warnings]))

        name = None if target is None else str(cube["target"].values[target])
        what = f"{scale.title(score_words(score, self.power))} by {in_sentence(axis_words(cube, across))}"
        if name:
            what = f"{target_title(cube, name)}: {in_sentence(what)}"
        title = sentences(self.title, what)
        write_columns(output, f"{score}-{name}" if name else score, cases.caption(title), columns)


def _by_column(cube: Cube, across: str, warnings: Array) -> str:
    """The warnings of one row of a grid, each with its column."""
    pairs = zip(cube[across].values.tolist(), warnings, strict=True)
    return "\n".join(f"{across} = {label(value)}: {line}" for value, text in pairs for line in text.splitlines())
