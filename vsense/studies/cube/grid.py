"""The stored cases of a study, laid out on the grid of its axes."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from vsense.cache.store import Store
from vsense.case.variables import CONVENTIONS, VARIABLES, Variable
from vsense.fatigue.damage import Fatigue
from vsense.fatigue.kept import PACKED
from vsense.statespace.arrays import Array
from vsense.studies.cube.contents import Contents, Header
from vsense.studies.cube.headers import Headers
from vsense.studies.cube.rescoring import rescore
from vsense.studies.exclusion import EXCLUDED, excluded_cases
from vsense.studies.outline import Outline

_NOTHING: Header = {
    "status": EXCLUDED,
    "labels": {},
    "units": {},
    "scores": {},
    "shapes": {},
    "versions": {},
    "warnings": [],
    "findings": [],
}
"""What stands for an excluded case."""
CHUNK_CASES = 20_000
"""A larger study's scores are read and stored in chunks of so many cases."""


class _Stored(Sequence[Header]):
    """Headers that are read whenever they are asked for."""

    def __init__(self, read: Callable[[int], Header], count: int) -> None:
        self._read = read
        self._count = count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, case: Any) -> Any:
        return self._read(case)


class Grid:
    """Cases are counted through the product of the axes, the last axis fastest. An excluded one has no file.

    Args:
        outline: The study's.
        files: Those of the cases that are not excluded.
        store: Where they lie.
    """

    def __init__(self, outline: Outline, files: Sequence[str], store: Store) -> None:
        self.outline = outline
        self.store = store
        self.axes = [axis["name"] for axis in outline.axes]
        self.shape = tuple(len(axis["labels"]) for axis in outline.axes)
        labels = {axis["name"]: axis["labels"] for axis in outline.axes}
        excluded = excluded_cases(outline.study.get("exclude", []), labels).ravel()
        self._files = files
        self._positions = np.where(excluded, -1, np.cumsum(~excluded) - 1)
        self._fatigue = json.dumps(outline.study.get("fatigue", {}))
        count = len(excluded)
        is_campaign = any(axis.get("files") for axis in outline.axes)
        self.is_held = count <= CHUNK_CASES or is_campaign
        """Whether the headers are in memory. A campaign's totals go through them many times."""
        self.headers: Sequence[Header] = _Stored(self._header, count)
        self._compact = Headers(count, outline.targets)
        if self.is_held:
            self.headers = [self._compact.add(case, self._header(case)) for case in range(count)]
        self.contents = Contents.of(self.headers, outline.targets)
        self.labels = self.contents.labels
        self.present = self.contents.scores

    def file(self, case: int) -> str:
        """A case's file in the store; empty if it is excluded."""
        position = self._positions.item(case)
        return self._files[position] if position >= 0 else ""

    def _header(self, case: int) -> Header:
        """With the scores that follow from the case's `fatigue`, whichever it was computed with."""
        file = self.file(case)
        if not file:
            return _NOTHING
        fatigue = self.outline.fatigues[self._positions[case]] if self.outline.fatigues else self._fatigue
        header = self.store.header(file)
        header["shapes"] = {name: shape for name, shape in header["shapes"].items() if name in VARIABLES}
        record = header["scores"].get("record")
        if record and _fatigue(json.dumps(record["fatigue"])) != _fatigue(fatigue):
            rescore(header, self.store.load(file, PACKED), _fatigue(fatigue))
        return header

    def load(self, case: int, names: Iterable[str]) -> dict[str, Array]:
        """Some of the arrays of one case."""
        return self.store.load(self.file(case), names)

    def texts(self, values: Iterable[str]) -> Array:
        """One text per case, in the grid's shape."""
        return text_array(list(values)).reshape(self.shape)

    def scores(self, name: str, dims: tuple[str, ...], headers: Sequence[Header]) -> Array:
        """A score of some cases, with a second axis if it has one labelled dimension; NaN where it lacks."""
        if not dims:
            return np.array([header["scores"].get(name, np.nan) for header in headers], float)
        (dim,) = dims
        table = self._compact.by_target(name)
        if headers is self.headers and table is not None and self.labels[dim] == self.outline.targets:
            return table
        column = {label: i for i, label in enumerate(self.labels[dim])}
        values = np.full((len(headers), len(column)), np.nan)
        for row, header in zip(values, headers, strict=True):
            if name in header["scores"]:
                row[[column[label] for label in header["labels"][dim]]] = header["scores"][name]
        return values

    def chunks(self, most_cases: int) -> tuple[int, ...]:
        """The shape of a block of neighbouring cases, of which there are at most so many."""
        room = max(1, most_cases)
        chunks = list[int]()
        for length in reversed(self.shape):
            chunks.insert(0, min(length, room))
            room = max(1, room // length)
        return tuple(chunks)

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
