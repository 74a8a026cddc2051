"""The stored cases of a study, laid out on the grid of its axes."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any

import numpy as np
import xarray as xr

from vsense.cache.store import Store
from vsense.case.variables import CONVENTIONS, VARIABLES, Variable
from vsense.fatigue.damage import Fatigue
from vsense.fatigue.kept import PACKED
from vsense.statespace.arrays import Array
from vsense.studies.cube.headers import Headers
from vsense.studies.cube.rescoring import rescore
from vsense.studies.exclusion import EXCLUDED, excluded_cases
from vsense.studies.outline import Outline

Header = Mapping[str, Any]
"""All that a case stores but its arrays."""


class Grid:
    """Cases are counted through the product of the axes, the last axis fastest. An excluded one has no file."""

    def __init__(self, outline: Outline, files: Sequence[str], store: Store) -> None:
        self.outline = outline
        self.store = store
        self.axes = [axis["name"] for axis in outline.axes]
        self.shape = tuple(len(axis["labels"]) for axis in outline.axes)
        labels = {axis["name"]: axis["labels"] for axis in outline.axes}
        excluded = excluded_cases(outline.study.get("exclude", []), labels)
        remaining = iter(files)
        self.files = ["" if is_excluded else next(remaining) for is_excluded in excluded.ravel()]
        nothing: dict[str, Any] = {
            "status": EXCLUDED,
            "labels": {},
            "units": {},
            "scores": {},
            "shapes": {},
            "versions": {},
        }
        nothing |= {"warnings": [], "findings": []}
        fatigues = iter(outline.fatigues) if outline.fatigues else repeat(json.dumps(outline.study.get("fatigue", {})))
        self._compact = Headers(len(self.files), outline.targets)
        self.headers: list[Header] = [
            self._compact.add(case, self._header(file, next(fatigues))) if file else nothing
            for case, file in enumerate(self.files)
        ]

    def _header(self, file: str, fatigue: str) -> Header:
        """With the scores that follow from the case's `fatigue`, as JSON, whichever it was computed with."""
        header = self.store.header(file)
        header["shapes"] = {name: shape for name, shape in header["shapes"].items() if name in VARIABLES}
        record = header["scores"].get("record")
        if record and _fatigue(json.dumps(record["fatigue"])) != _fatigue(fatigue):
            rescore(header, self.store.load(file, PACKED), _fatigue(fatigue))
        return header

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """The names along each labelled dimension, over all cases."""
        found: dict[str, dict[str, None]] = {"target": dict.fromkeys(self.outline.targets)}
        for header in self.headers:
            for dim, names in header["labels"].items():
                found.setdefault(dim, {}).update(dict.fromkeys(names))
        return {dim: list(names) for dim, names in found.items()}

    @cached_property
    def present(self) -> set[str]:
        """The names of the scores that some case has."""
        return {name for header in self.headers for name in header["scores"]}

    def load(self, case: int, names: Iterable[str]) -> dict[str, Array]:
        """Some of the arrays of one case."""
        return self.store.load(self.files[case], names)

    def texts(self, values: Iterable[str]) -> Array:
        """One text per case, in the grid's shape."""
        return text_array(list(values)).reshape(self.shape)

    def scores(self, name: str, dims: tuple[str, ...]) -> Array:
        """A score in the grid's shape, with a further axis if it has one labelled dimension; NaN where it lacks."""
        if not dims:
            return np.array([header["scores"].get(name, np.nan) for header in self.headers], float).reshape(self.shape)
        (dim,) = dims
        table = self._compact.by_target(name)
        if dim == "target" and table is not None and self.labels[dim] == self.outline.targets:
            return table.reshape(*self.shape, -1)
        column = {label: i for i, label in enumerate(self.labels[dim])}
        values = np.full((len(self.headers), len(column)), np.nan)
        for row, header in zip(values, self.headers, strict=True):
            if name in header["scores"]:
                row[[column[label] for label in header["labels"][dim]]] = header["scores"][name]
        return values.reshape(*self.shape, len(column))

    def variable(self, name: str, variable: Variable, values: Any, without: str | None = None) -> xr.Variable:
        """Values with their dimensions and attributes. `without` names an axis that they have been summed over."""
        attrs = {"long_name": variable.title, "description": variable.meaning.replace("`", "")}
        if variable.unit:
            attrs["units"] = variable.unit.format("target unit")
        if {"del", "damage"} & set(name.split("_")):
            attrs["conventions"] = CONVENTIONS
            attrs["fatigue"] = json.dumps(self.outline.study.get("fatigue"))
        axes = [axis for axis in self.axes if axis != without]
        return xr.Variable([*axes, *variable.dims], values, attrs)


@lru_cache(maxsize=256)
def _fatigue(as_json: str) -> Fatigue:
    return Fatigue.model_validate(json.loads(as_json))


def text_array(values: Sequence[str]) -> Array:
    """Texts of any length, as zarr stores them."""
    return np.array(values, object)
