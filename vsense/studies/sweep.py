"""The axes of a sweep."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from vsense import limits
from vsense.case.variables import SCORES
from vsense.errors import InputError, nearest
from vsense.files import locate, matching_data
from vsense.formats.case_table import read_case_table
from vsense.paths import parts
from vsense.settings import Count, Pair, Positive, Seed, Settings
from vsense.studies.document import Document
from vsense.studies.sampling import EDGE, MORRIS_TAIL, Distribution, Indices, Method, cases_per_draw, design

Values = Annotated[list[Any], Field(min_length=1)]
FORMS_WITH_OWN_KEYS = ("variants", "together", "cases", "sample")
FORMS = ("values", "linear", "log", "seeds", "glob", *FORMS_WITH_OWN_KEYS)
NAME_COLUMN = "name"


class AxisSettings(Settings):
    """An axis in its long form; a plain list stands for `values`. Give one of the first nine keys.

    An axis is named by the dotted path that it sets. With `keys`, `variants`, `together`, `cases` or `sample`,
    its name is free.
    """

    values: Values | None = None
    """The values themselves."""
    linear: Pair | None = None
    """The first and last of evenly spaced values."""
    log: Pair | None = None
    """The first and last of values in a constant ratio."""
    seeds: Count | None = None
    """The seeds 0, 1, ... up to this many. Default tables and figures average over them."""
    glob: str | None = None
    """Every file that matches this pattern, relative to the study file."""
    variants: Annotated[dict[str, dict[str, Any] | None], Field(min_length=1)] | None = None
    """Named variants, each a mapping from dotted paths to values."""
    together: Annotated[dict[str, Values], Field(min_length=1)] | None = None
    """Lists of equal length by dotted path, whose values move together."""
    cases: str | None = None
    """A CSV file with a column per dotted path and a row per case. A column `name` labels the rows."""
    sample: Annotated[dict[str, Distribution], Field(min_length=1)] | None = None
    """A distribution by dotted path, to draw `count` cases from. A larger count keeps the earlier draws."""
    count: Count | None = None
    """How many values a range has, or how many draws a sample."""
    step: Positive | None = None
    """The spacing of a linear range, instead of `count`."""
    keys: Annotated[list[str], Field(min_length=1)] | None = None
    """The paths that all take each value."""
    without: list[str] = Field(default_factory=list)
    """Patterns of files that `glob` passes over, such as `*-test.csv`."""
    method: Method = "sobol"
    """How a sample fills the keys' space. The first two are most even when `count` is a power of two."""
    seed: Seed = 0
    """The seed of a sample."""
    indices: Indices | None = None
    """Arrange a sample for these sensitivity indices. With k keys, a draw takes k + 2 cases, or k + 1 for Morris."""
    scores: Annotated[list[str], Field(min_length=1)] | None = None
    """The scores whose indices are computed; by default the errors, the predicted deviation and the fatigue."""
    label: str | None = None
    """The words for this axis in tables and figures."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        forms = [form for form in FORMS if getattr(self, form) is not None]
        if len(forms) != 1:
            raise InputError(f"an axis is a list, or has exactly one of: {', '.join(FORMS)}")
        sizes = [key for key in ("count", "step") if getattr(self, key)]
        allowed = {"linear": [["count"], ["step"]], "log": [["count"]], "sample": [["count"]]}
        if sizes not in allowed.get(forms[0], [[]]):
            raise InputError(
                "a linear range takes count or step, a log range or a sample takes count, and other axes take neither"
            )
        if self.log and min(self.log) <= 0:
            raise InputError("a log range must be positive", "log")
        if self.keys and forms[0] in FORMS_WITH_OWN_KEYS:
            raise InputError(f"an axis of {forms[0]} names its own keys", "keys")
        if self.without and self.glob is None:
            raise InputError("this applies to a `glob` only; a study's `exclude` leaves out other cases", "without")
        self._check_sample()
        return self

    def _check_sample(self) -> None:
        for key in sorted(self.model_fields_set & {"method", "seed", "indices", "scores"}):
            if not self.sample:
                raise InputError("this applies to a `sample` only", key)
        count = self.count or 0
        if self.indices and count < 2:
            raise InputError("indices need at least two draws", "count")
        if self.indices == "sobol" and count.bit_count() != 1:
            raise InputError(f"Sobol's indices need a power of two, such as {2 ** count.bit_length()}", "count")
        if self.scores and not self.indices:
            raise InputError("this needs `indices`: sobol or morris", "scores")
        for i, name in enumerate(self.scores or ()):
            if name not in SCORES:
                raise InputError(f"unknown score '{name}'; {nearest(name, SCORES)}", "scores", i)

    def range_values(self) -> list[Any]:
        """The values of a linear or log range, or the seeds."""
        first, last = self.linear or self.log or (0, (self.seeds or 1) - 1)
        count = self.count or self.seeds or abs(last - first) / (self.step or 1) + 1 + 1e-9
        limits.require("cases", count)
        if self.step:
            last = first + np.sign(last - first) * self.step * (int(count) - 1)
        if self.log:
            values = np.geomspace(first, last, int(count))
        else:
            values = np.linspace(first, last, int(count))
            values[np.abs(values) < 1e-12 * np.abs(values).max()] = 0.0
        rounded = _rounded(values)
        whole = all(value.is_integer() and abs(value) < 1e15 for value in rounded)
        return [int(value) for value in rounded] if whole else rounded


def _rounded(values: Any) -> list[float]:
    """Without round-off, so that a finer range, a list or another machine hits the very same cached cases."""
    return [float(f"{value:.12g}") for value in values]


def as_label(value: Any) -> str:
    """The text that stands for a value on an axis that is not all numbers."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _labels(values: list[Any]) -> list[Any]:
    numeric = all(type(value) in (int, float) for value in values)
    return values if numeric else [as_label(value) for value in values]


@dataclass(frozen=True)
class Axis:
    """One dimension of a study's grid."""

    name: str
    labels: list[Any]
    """All numbers or all text."""
    settings: list[dict[str, Any]]
    """Per label, values by dotted path."""
    paths: list[str] = field(default_factory=list)
    """The keys that take the labels as their values."""
    columns: dict[str, list[Any]] = field(default_factory=dict)
    """By dotted path, the labels of keys that move together. They become coordinates of the cube."""
    notes: dict[str, Any] = field(default_factory=dict)
    """What else the cube should know, such as the design of a sample."""
    files: tuple[str, ...] = ()
    """The files that its values were read from."""

    @property
    def random(self) -> bool:
        """Whether it only changes seeds."""
        return bool(self.paths) and all(parts(path)[-1] == "seed" for path in self.paths)

    @property
    def holds_records(self) -> bool:
        """Whether it goes through the files of a campaign."""
        return "record.file" in self.paths

    def described(self, units: Mapping[str, str]) -> dict[str, Any]:
        """Its entry in a cube's outline. `units` are by axis name and by dotted path."""

        def unit(name: str, labels: list[Any]) -> str:
            return "" if isinstance(labels[0], str) else units.get(name, "")

        entry: dict[str, Any] = {
            "name": self.name,
            "labels": self.labels,
            "unit": unit(self.notes.get("labelled_by", self.name), self.labels),
        }
        entry |= {"random": self.random, "files": self.holds_records}
        if self.columns:
            entry["keys"] = {
                path: {"values": values, "unit": unit(path, values)} for path, values in self.columns.items()
            }
        return entry | self.notes

    @classmethod
    def of(cls, name: str, data: Any, folder: Path) -> Self:
        """The axis that a study in `folder` writes as `name: data`."""
        if not name or "/" in name or "\\" in name or name.startswith(".") or not name.isprintable():
            raise InputError("an axis's name cannot hold a slash or start with a dot; name it freely and give `keys`")
        if not isinstance(data, list | dict) or not data:
            raise InputError("an axis is a list of values such as [0.1, 0.2], a range, seeds, a glob or variants")
        axis = AxisSettings.model_validate({"values": data} if isinstance(data, list) else data)
        if axis.variants:
            found = cls(name, list(axis.variants), [values or {} for values in axis.variants.values()])
        elif axis.together:
            found = cls._together(name, axis.together)
        elif axis.cases is not None:
            found = cls._listed_in(name, locate(axis.cases, folder))
        elif axis.sample:
            found = cls._sampled(name, axis, axis.sample)
        else:
            found = cls._of_values(name, axis, folder)
        if axis.label:
            found.notes["label"] = axis.label
        return found

    @classmethod
    def _of_values(cls, name: str, axis: AxisSettings, folder: Path) -> Self:
        if axis.glob is None:
            values = axis.values or axis.range_values()
            labels = _labels(values)
        else:
            values = _matching_files(axis.glob, axis.without, folder)
            common = os.path.commonpath([os.path.dirname(file) for file in values])
            labels = [Path(os.path.relpath(file, common)).as_posix() for file in values]
        seen = set[Any]()
        for value, label in zip(values, labels, strict=True):
            spellings = {label, value if type(value) in (int, float) else label}
            if seen & spellings:
                raise InputError(f"the value {label} is repeated")
            seen |= spellings
        paths = axis.keys or [name]
        return cls(name, labels, [dict.fromkeys(paths, value) for value in values], paths)

    @classmethod
    def _of_columns(cls, name: str, labels: list[Any], columns: dict[str, list[Any]], **more: Any) -> Self:
        if name in columns and _labels(columns[name]) != labels:
            raise InputError("give this axis a name of its own, not that of one of its keys")
        settings = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return cls(name, labels, settings, columns={path: _labels(values) for path, values in columns.items()}, **more)

    @classmethod
    def _together(cls, name: str, columns: dict[str, list[Any]]) -> Self:
        """It is labelled by its first key's values, or by the rows' numbers if those repeat."""
        first, *others = columns
        for path in others:
            if len(columns[path]) != len(columns[first]):
                sizes = f"{len(columns[path])} values, and {first} has {len(columns[first])}"
                raise InputError(f"it has {sizes}", "together", path)
        labels = _labels(columns[first])
        if len(set(labels)) < len(labels):
            return cls._of_columns(name, list(range(1, len(labels) + 1)), columns)
        return cls._of_columns(name, labels, columns, notes={"labelled_by": first})

    @classmethod
    def _listed_in(cls, name: str, path: Path) -> Self:
        table = read_case_table(path)
        limits.require("cases", len(table.rows))
        labels: list[Any] = list(range(1, len(table.rows) + 1))
        columns = {}
        for i, key in enumerate(table.header):
            cells = {line: row[i] for line, row in table.rows.items()}
            if key == NAME_COLUMN:
                labels = list(cells.values())
            else:
                columns[key] = [_cell_value(cell, f"{path}, line {line}: {key}") for line, cell in cells.items()]
        if not columns:
            raise InputError(f"{path}: it has no column that is named by a dotted path")
        if len(set(labels)) < len(labels):
            raise InputError(f"{path}: the column '{NAME_COLUMN}' has the same name twice")
        return cls._of_columns(name, labels, columns, files=(str(path),))

    @classmethod
    def _sampled(cls, name: str, axis: AxisSettings, distributions: dict[str, Distribution]) -> Self:
        paths = sorted(distributions)  # So that their order in the file cannot change the draws.
        count = axis.count or 0
        limits.require("cases", count * cases_per_draw(axis.indices, len(paths)), "count")
        quantiles = design(axis.method, axis.indices, count, len(paths), axis.seed)
        tail = MORRIS_TAIL if axis.indices == "morris" else EDGE
        columns = {}
        for path, own_quantiles in zip(paths, quantiles.T, strict=True):
            columns[path] = _rounded(distributions[path].values_at(own_quantiles, tail))
        notes: dict[str, Any] = {"sampled": True, "indices": axis.indices, "scores": axis.scores}
        if axis.indices == "morris":
            notes["quantiles"] = quantiles.tolist()
        return cls._of_columns(name, list(range(len(quantiles))), columns, notes=notes)


def _matching_files(pattern: str, without: list[str], folder: Path) -> list[str]:
    files = [file for file in matching_data(pattern, folder) if not any(map(Path(file).match, without))]
    if not files:
        raise InputError(f"no file matches {locate(pattern, folder)}", "glob")
    return files


def _cell_value(cell: str, where: str) -> Any:
    """A cell is read as a study file's value would be."""
    if not cell:
        raise InputError(f"{where}: the cell is empty; write a value, or null for the key's default")
    return Document.parse(cell, where).data


def require_distinct(axes: list[Axis]) -> None:
    """Raise `InputError` if two axes set the same key, or if two are arranged for sensitivity indices."""
    keys = {axis.name: {".".join(parts(path)) for values in axis.settings for path in values} for axis in axes}
    for first, second in combinations(keys, 2):
        shared = keys[first] & keys[second]
        if shared:
            raise InputError(f"'{min(shared)}' is set by the axis '{first}' as well", "sweep", second)
    with_indices = [axis.name for axis in axes if axis.notes.get("indices")]
    if len(with_indices) > 1:
        raise InputError(f"only one axis can have indices; join it with '{with_indices[0]}'", "sweep", with_indices[1])
