"""The axes of a sweep."""

import glob
import json
import os
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from vsense import limits
from vsense.errors import InputError
from vsense.files import is_data, locate
from vsense.paths import parts
from vsense.settings import Count, Positive, Settings

Ends = Annotated[list[float], Field(min_length=2, max_length=2)]
_FORMS = ("values", "linear", "log", "seeds", "glob", "variants")


class AxisSettings(Settings):
    """An axis in its long form; a plain list stands for `values`. Give one of the first six keys."""

    values: Annotated[list[Any], Field(min_length=1)] | None = None
    """The values themselves."""
    linear: Ends | None = None
    """The first and last of evenly spaced values."""
    log: Ends | None = None
    """The first and last of values in a constant ratio."""
    seeds: Count | None = None
    """The seeds 0, 1, ... up to this many. Default tables and figures average over them."""
    glob: str | None = None
    """Every file that matches this pattern, relative to the study file."""
    variants: Annotated[dict[str, dict[str, Any] | None], Field(min_length=1)] | None = None
    """Named variants, each a mapping from dotted paths to values. The axis's own name is then free."""
    count: Count | None = None
    """How many values a range has."""
    step: Positive | None = None
    """The spacing of a linear range, instead of `count`."""
    keys: Annotated[list[str], Field(min_length=1)] | None = None
    """The paths that take each value. The axis's own name is then free."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(getattr(self, form) is not None for form in _FORMS) != 1:
            raise InputError(f"an axis is a list, or has exactly one of: {', '.join(_FORMS)}")
        sizes = [key for key in ("count", "step") if getattr(self, key)]
        if sizes not in ([["count"], ["step"]] if self.linear else [["count"]] if self.log else [[]]):
            raise InputError("a linear range takes count or step, a log range takes count, and other axes take neither")
        if self.log and min(self.log) <= 0:
            raise InputError("a log range must be positive", "log")
        if self.variants and self.keys:
            raise InputError("variants name their own keys", "keys")
        return self

    def listed(self, folder: Path) -> tuple[list[Any], list[Any]]:
        """The values and their labels."""
        if self.glob is not None:
            pattern = str(locate(self.glob, glob.escape(str(folder))))
            if not (files := sorted(filter(is_data, glob.glob(pattern, recursive=True)))):
                raise InputError(f"no file matches {locate(self.glob, folder)}", "glob")
            common = os.path.commonpath([os.path.dirname(file) for file in files])
            return files, [Path(os.path.relpath(file, common)).as_posix() for file in files]
        values = self.values or self._range()
        numeric = all(type(value) in (int, float) for value in values)
        return values, values if numeric else [
            v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values
        ]

    def _range(self) -> list[Any]:
        first, last = self.linear or self.log or (0, (self.seeds or 1) - 1)
        count = self.count or self.seeds or abs(last - first) / (self.step or 1) + 1 + 1e-9
        limits.require("cases", count)
        if self.step:
            last = first + np.sign(last - first) * self.step * (int(count) - 1)
        values = (np.geomspace if self.log else np.linspace)(first, last, int(count))
        if not self.log:
            values[np.abs(values) < 1e-12 * np.abs(values).max()] = 0.0
        # Rounded, so that a finer range or a list hits the very same cached cases.
        rounded = [float(f"{value:.12g}") for value in values]
        return [int(value) for value in rounded] if all(v.is_integer() and abs(v) < 1e15 for v in rounded) else rounded


@dataclass(frozen=True)
class Axis:
    name: str
    labels: list[Any]
    """All numbers or all text."""
    settings: list[dict[str, Any]]
    """Per label, values by dotted path."""
    paths: list[str]
    """The keys that take the labels as values; none for variants."""

    @property
    def random(self) -> bool:
        return bool(self.paths) and all(parts(path)[-1] == "seed" for path in self.paths)

    @classmethod
    def of(cls, name: str, data: Any, folder: Path) -> Self:
        if not name or "/" in name or "\\" in name or name.startswith(".") or not name.isprintable():
            raise InputError("an axis's name cannot hold a slash or start with a dot; name it freely and give `keys`")
        if not isinstance(data, list | dict) or not data:
            raise InputError("an axis is a list of values such as [0.1, 0.2], a range, seeds, a glob or variants")
        axis = AxisSettings.model_validate({"values": data} if isinstance(data, list) else data)
        if axis.variants:
            return cls(name, list(axis.variants), [values or {} for values in axis.variants.values()], [])
        (values, labels), paths, seen = axis.listed(folder), axis.keys or [name], set[Any]()
        for value, label in zip(values, labels, strict=True):
            identity = {label, value if type(value) in (int, float) else label}
            if seen & identity:
                raise InputError(f"the value {label} is repeated")
            seen |= identity
        return cls(name, labels, [dict.fromkeys(paths, value) for value in values], paths)


def require_distinct(axes: list[Axis]) -> None:
    keys = {axis.name: {".".join(parts(path)) for values in axis.settings for path in values} for axis in axes}
    for first, second in combinations(keys, 2):
        if shared := keys[first] & keys[second]:
            raise InputError(f"'{min(shared)}' is set by the axis '{first}' as well", "sweep", second)
