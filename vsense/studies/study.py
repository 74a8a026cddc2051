"""A study: one file, expanded into cases."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, ValidationError

from vsense import limits
from vsense.errors import InputError, nearest
from vsense.files import SHIPPED, data_folder
from vsense.paths import parts, with_value, with_values
from vsense.settings import Count, Settings
from vsense.studies.case import Case
from vsense.studies.document import Document, cause
from vsense.studies.sweep import Axis, require_distinct
from vsense.studies.variables import RESERVED


class Header(Settings):
    """The keys of a study that no result depends on."""

    title: str | None = None
    """The report's heading; by default the study's name."""
    question: str | None = None
    """What the study is meant to answer."""
    data_source: str | None = None
    """Where to get the measured files. It is shown if they are missing."""
    sweep: dict[str, Any] = Field(default_factory=dict)
    """Axes by dotted path, or by a free name. The cases are their Cartesian product."""
    keep: list[Literal["histories", "curves"]] | None = None
    """What to store beside the scores; by default histories without a sweep, curves with a placement or peaks."""
    report: list[Any] | None = None
    """Tables and figures; by default chosen for the sweep's shape."""
    cases_per_job: Count | None = None
    """How many cases one Snakemake job computes; by default one, or more in a very large study or on a cluster."""


@dataclass(frozen=True)
class Study:
    name: str
    folder: Path
    document: Document
    header: Header
    base: dict[str, Any]
    """The settings of a case before the sweep."""
    axes: list[Axis]
    narrowed: bool = False
    """Overrides have changed the sweep."""

    @classmethod
    def read(cls, path: Path, overrides: Mapping[str, Any] | None = None) -> Self:
        document = Document.read(path)
        if path.stem.startswith(".") or path.stem in ("index.html", "README.md"):
            raise InputError(f"{path}: this name is taken in the results folder; rename the file")
        written = document.data.get("sweep") or {} if isinstance(document.data, dict) else {}
        header, prefix = read_header(document, overrides), tuple[str, ...]()
        axes, folder = [], path.absolute().parent
        try:
            for name, axis in header.sweep.items():
                prefix = "sweep", name
                if name in RESERVED:
                    raise InputError("the cube uses this name itself; choose another for the axis")
                axes.append(Axis.of(name, axis, folder))
            prefix = ()
            require_distinct(axes)
            limits.require("cases", math.prod(len(axis.labels) for axis in axes), "sweep")
        except (InputError, ValidationError) as error:
            raise document.explain(error, *prefix, note=_data_note(document, error)) from None
        base = {key: value for key, value in document.data.items() if key in Case.model_fields}
        return cls(
            path.stem,
            folder,
            document,
            header,
            base,
            axes,
            header.sweep != written and not any(path.startswith("report") for path in overrides or ()),
        )

    @cached_property
    def keep(self) -> list[str]:
        if self.header.keep is not None:
            return sorted(set(self.header.keep))
        first = self.case((0,) * len(self.axes))
        wanted = {
            "curves": any(analysis.has_curves for analysis in first.analyses.values()),
            "histories": not (self.axes or first.record.long),
        }
        return [part for part, kept in wanted.items() if kept]

    def indices(self) -> Iterator[tuple[int, ...]]:
        return product(*(range(len(axis.labels)) for axis in self.axes))

    def label(self, index: tuple[int, ...]) -> str:
        return ", ".join(f"{axis.name}={axis.labels[i]}" for axis, i in zip(self.axes, index, strict=True))

    def settings(self, index: tuple[int, ...]) -> Any:
        swept = {path: v for axis, i in zip(self.axes, index, strict=True) for path, v in axis.settings[i].items()}
        return with_values(self.base, swept)

    def case(self, index: tuple[int, ...], files: set[str] | None = None) -> Case:
        """`files` collects the paths of the files that it reads."""
        try:
            return Case.model_validate(
                self.settings(index), context={"folder": str(self.folder), "files": set() if files is None else files}
            )
        except (InputError, ValidationError) as error:
            raise self.explain(error, index) from None

    def explain(self, error: InputError | ValidationError, index: tuple[int, ...]) -> InputError:
        """Point at the axis if it set the key at fault, else at the key itself."""
        key, message = cause(error)
        dotted, note = [str(part) for part in key], _data_note(self.document, error)
        for axis, i in zip(self.axes, index, strict=True):
            for path in axis.settings[i]:
                overlap = all(a in (b, "*") for a, b in zip(parts(path), dotted, strict=False))
                shared = min(2, len(parts(path))) if parts(path)[0] in Case.model_fields else 1
                if f"'{path}' leads nowhere" in message or (overlap and len(dotted) >= shared):
                    inner = "" if ".".join(dotted) in (axis.name, "") else ".".join(dotted) + ": "
                    found = InputError(f"{inner}{message}" + ("" if axis.paths else f" (variant {axis.labels[i]})"))
                    return self.document.explain(found, "sweep", axis.name, note=note)
        if any(index):  # The first case passed, so this one's values are part of the cause.
            note = f" (in the case {self.label(index)}){note}"
        return self.document.explain(error, note=note)


def read_header(document: Document, overrides: Mapping[str, Any] | None = None) -> Header:
    """Also applies `overrides` to the document's data."""
    try:
        if not isinstance(document.data, dict):
            raise InputError("a study is a mapping of keys such as structure, sensors and record")
        document.data = data = _overridden(document.data, overrides or {})
        known = [*Case.model_fields, *Header.model_fields]
        for key in data:
            if key not in known:
                raise InputError(f"unknown key '{key}'; {nearest(key, known)}", key)
        return Header.model_validate({k: v for k, v in data.items() if k in Header.model_fields and v is not None})
    except (InputError, ValidationError) as error:
        raise document.explain(error) from None


def _data_note(document: Document, error: InputError | ValidationError) -> str:
    source = document.data.get("data_source")
    if not isinstance(source, str) or not cause(error)[1].startswith(("no such file", "no file matches")):
        return ""
    return f". {source.strip()} Put it under {data_folder()}, or set VSENSE_DATA to the folder that holds it."


def _overridden(data: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Apply `--set`. Setting a key that is swept pins its axis to that value."""
    for path, value in overrides.items():
        sweep = data["sweep"] if isinstance(data.get("sweep"), dict) else {}
        if path.startswith("sweep.") and not any(path.startswith(f"sweep.{name}.") for name in sweep):
            axes = {**sweep, path.removeprefix("sweep."): value}
            data = {**data, "sweep": {name: axis for name, axis in axes.items() if axis is not None}}
        elif path in sweep:
            axis = sweep[path] if isinstance(sweep[path], dict) else {}
            pinned = {"values": [value], "keys": axis.get("keys")}
            if isinstance(variants := axis.get("variants"), dict):
                if str(value) not in variants:
                    raise InputError(f"there is no variant '{value}'; {nearest(value, variants)}", "sweep", path)
                pinned = {"variants": {str(value): variants[str(value)]}}
            data = {**data, "sweep": {**sweep, path: pinned}}
        else:
            data = with_value(data, path, value)
    return data


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted((SHIPPED / "config" / "studies").glob("*.yaml"))}


def find_study(name: str | Path) -> Path:
    """A file, a study of the working folder by its name, or a shipped study by its name."""
    places = [Path(name), Path(f"{name}.yaml"), Path("config", "studies", f"{name}.yaml")]
    if found := next((path for path in places if path.is_file()), shipped_studies().get(str(name))):
        return found
    if Path(name).suffix or len(Path(name).parts) > 1:
        raise InputError(f"{name}: no such file")
    local = [path.stem for path in Path("config", "studies").glob("*.yaml")]
    raise InputError(
        f"{name}: no such file or shipped study; {nearest(name, dict.fromkeys([*local, *shipped_studies()]))}"
    )
