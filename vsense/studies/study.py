"""A study: one file or mapping, expanded into cases."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError

from vsense import limits
from vsense.analyses.lifetime import Lifetime
from vsense.case.variables import RESERVED
from vsense.errors import InputError, nearest
from vsense.files import SHIPPED, data_folder
from vsense.paths import parts, with_values
from vsense.settings import AsList, AsMapping, Count, Settings, by_form
from vsense.statespace.arrays import Array
from vsense.studies.case import Case
from vsense.studies.document import Document, cause
from vsense.studies.exclusion import check_rules, excluded_cases
from vsense.studies.farm import farm_axes, farm_holes, farm_settings
from vsense.studies.farm_lifetime import lifetime_for, own_lifetime
from vsense.studies.labels import without_labels
from vsense.studies.overrides import overridden
from vsense.studies.summaries import SUMMARY_NAMES
from vsense.studies.sweep import Axis, require_distinct
from vsense.studies.uncertain import check_uncertain

Index = tuple[int, ...]
"""A case's position along each axis."""
MOST_PROBED_FILES = 200
"""A campaign is refused if none of so many files, spread over it, can be read."""


class Header(Settings):
    """The keys of a study that no case depends on."""

    title: str | None = None
    """The report's heading; by default the study's name."""
    question: str | None = None
    """What the study is meant to answer."""
    expected_warnings: str | None = None
    """Why some cases are meant to be flagged. A run then gives this reason and the codes, in place of each warning."""
    data_source: str | None = None
    """Where to get the measured files. It is shown if they are missing."""
    sweep: dict[str, Any] = Field(default_factory=dict)
    """Axes by dotted path, or by a free name. The cases are their Cartesian product."""
    farm: dict[str, dict[str, Any] | None] | None = None
    """A wind farm's turbines by name, each with a pattern as its `record.file`, and the other dotted paths and values
    in which it differs. They make the axes `turbine` and `record.file`. Those without gauges learn from the others."""
    exclude: list[Annotated[dict[str, Any], Field(min_length=1)]] | None = None
    """Combinations that are not computed. Each gives a value, or a list of values, for some of the axes."""
    uncertain: Annotated[AsList[list[str]] | AsMapping[dict[str, bool]], by_form("a list or a mapping")] | None = None
    """The axes that nature chooses, and not the user; by default model errors, seeds, samples and files.

    A list names them all. A mapping such as `{noise: true}` changes the default for some. It recomputes no case.
    """
    lifetime: Lifetime | None = None
    """How the damage in a sweep over `record.file` is extrapolated to a life. Changing it recomputes no case."""
    keep: list[Literal["histories", "curves", "fits", "states"]] | None = None
    """What to store beside the scores; by default histories without a sweep, curves with a placement or peaks.

    `fits` (of the sensors) and `states` (of the modes) bring the histories with them, and each costs one more estimate.
    """
    labels: dict[str, str] | None = None
    """What reports call sensors, targets, inputs and parameters, by name. The first three also take a `label` each."""
    report: list[Any] | None = None
    """Tables and figures; by default chosen for the sweep's shape."""
    cases_per_job: Count | None = None
    """How many cases one Snakemake job computes; by default one, or more in a very large study or on a cluster."""


@dataclass(frozen=True)
class Study:
    """The settings of a study as plain values. A case is validated when it is asked for."""

    name: str
    folder: Path
    """Where its relative paths start, and its plug-ins lie."""
    document: Document
    header: Header
    base: dict[str, Any]
    """The settings of a case before the sweep."""
    axes: list[Axis]
    narrowed: bool = False
    """Overrides have changed the sweep."""
    _probed: set[Index] = field(default_factory=set, compare=False)

    @classmethod
    def read(cls, path: Path, overrides: Mapping[str, Any] | None = None) -> Self:
        """The study in a YAML file. `overrides` are values by dotted path."""
        return cls._from_document(Document.read(path), path.stem, path.absolute().parent, overrides)

    @classmethod
    def of(cls, mapping: Mapping[str, Any], name: str = "study", overrides: Mapping[str, Any] | None = None) -> Self:
        """The study in a mapping, which may hold numpy values and paths. Those start at the working folder."""
        return cls._from_document(Document.of(mapping, name), name, Path.cwd(), overrides)

    @classmethod
    def _from_document(cls, document: Document, name: str, folder: Path, overrides: Mapping[str, Any] | None) -> Self:
        if not name or name.startswith(".") or name in ("index.html", "README.md") or Path(name).name != name:
            raise InputError(f"{document.label}: this name is taken in the results folder; rename the study")
        overrides = Document.of(overrides or {}, "overrides").data
        written = document.data.get("sweep") or {} if isinstance(document.data, dict) else {}
        header = read_header(document, overrides)
        axes = _axes(header, document, folder)
        base = {key: value for key, value in document.data.items() if key in Case.model_fields}
        try:
            header, base, axes = _with_labels_in_header(header, base, axes)
        except InputError as error:
            raise document.explain(error) from None
        narrowed = header.sweep != written and not any(path.startswith("report") for path in overrides)
        study = cls(name, folder, document, header, _tolerating_bad_files(base, axes), axes, narrowed)
        try:
            if header.sweep == written:
                check_rules(header.exclude or (), study._labels)
            check_uncertain(header.uncertain or (), {*study._labels, *written})
            if not study.count:
                raise InputError("this leaves no case", "exclude")
        except InputError as error:
            raise document.explain(error) from None
        if header.farm is not None:
            study = study._as_farm()._with_turbines_lifetimes()
        if study.header.lifetime:
            study._check_lifetime(study.header.lifetime)
        return study

    def _as_farm(self) -> Self:
        """Without the files that a turbine lacks. Each turbine is checked now, before another one learns from it."""
        turbines, files = self.axes[:2]
        for name, changes in zip(turbines.labels, turbines.settings, strict=True):
            try:
                with_values(self.base, changes)
            except InputError as error:
                raise self.document.explain(error, "farm", name) from None
        for turbine in range(len(turbines.labels)):
            self.case((turbine, 0, *self.first[2:]))
        rules = [*(self.header.exclude or ()), *farm_holes(turbines, files)]
        return replace(self, header=self.header.model_copy(update={"exclude": rules or None}))

    def _with_turbines_lifetimes(self) -> Self:
        """Check what each turbine changes in `lifetime`. If one changes anything, the study has a `lifetime`."""
        header = self.header
        for name, changes in (header.farm or {}).items():
            try:
                if own_lifetime(changes or {}):
                    header = header.model_copy(update={"lifetime": header.lifetime or Lifetime()})
                    lifetime_for(header.model_dump(include={"farm", "lifetime"}, exclude_none=True), name)
            except (InputError, ValidationError) as error:
                raise self.document.explain(error, "farm", name, "lifetime") from None
        return replace(self, header=header)

    def _check_lifetime(self, lifetime: Lifetime) -> None:
        first = self.case(self.first)
        conditions = getattr(first.record, "conditions", {})
        if not first.fatigue.curve and not lifetime.exponents:
            error = InputError("a life needs an S-N curve; give fatigue.curve, or for loads `exponents`", "lifetime")
        elif not self.narrowed and not any(axis.holds_records for axis in self.axes):
            error = InputError("a life comes from a campaign; sweep record.file over its files", "lifetime")
        elif lifetime.condition and lifetime.condition not in conditions:
            choices = nearest(lifetime.condition, conditions)
            error = InputError(f"record.conditions has no '{lifetime.condition}'; {choices}", "lifetime", "condition")
        else:
            return
        raise self.document.explain(error)

    @property
    def _labels(self) -> dict[str, list[Any]]:
        return {axis.name: axis.labels for axis in self.axes}

    @cached_property
    def _computed(self) -> Array:
        return ~excluded_cases(self.header.exclude or (), self._labels).ravel()

    @property
    def count(self) -> int:
        """How many cases it has, without the excluded ones."""
        return int(self._computed.sum())

    @property
    def first(self) -> Index:
        """The index of its first case."""
        return next(self.indices())

    @cached_property
    def keep(self) -> list[str]:
        """What is stored beside the scores."""
        if self.header.keep is not None:
            parts = set(self.header.keep)
            return sorted(parts | {"histories"} if parts & {"fits", "states"} else parts)
        first = self.case(self.first)
        wanted = {
            "curves": any(analysis.has_curves for analysis in first.analyses.values()),
            "histories": not (self.axes or first.record.long),
        }
        return [part for part, kept in wanted.items() if kept]

    def indices(self) -> Iterator[Index]:
        """Its cases in the cube's order, without the excluded ones."""
        grid = product(*(range(len(axis.labels)) for axis in self.axes))
        return compress(grid, self._computed) if self.header.exclude else grid

    def index_at(self, position: int) -> Index:
        """The index of the case that has this place among the `indices`."""
        rest = int(self._places[position]) if self.header.exclude else position
        index = []
        for axis in reversed(self.axes):
            rest, along = divmod(rest, len(axis.labels))
            index.append(along)
        return tuple(reversed(index))

    @cached_property
    def _places(self) -> Array:
        return self._computed.nonzero()[0]

    def label(self, index: Index) -> str:
        """A case's values on the axes, for messages."""
        return ", ".join(f"{axis.name}={axis.labels[i]}" for axis, i in zip(self.axes, index, strict=True))

    def settings(self, index: Index) -> Any:
        """A case's settings as plain values."""
        if self.header.farm is not None:
            return farm_settings(self.base, self.axes, index)
        swept: dict[str, Any] = {}
        for axis, i in zip(self.axes, index, strict=True):
            swept |= axis.settings[i]
        return with_values(self.base, swept)

    def case(self, index: Index, files: set[str] | None = None) -> Case:
        """A validated case. `files` collects the paths of the files that it reads."""
        context = {"folder": str(self.folder), "files": set() if files is None else files}
        try:
            return Case.model_validate(self.settings(index), context=context)
        except (InputError, ValidationError) as error:
            raise self.explain(error, index) from None

    def check_files(self, index: Index, case: Case) -> None:
        """Make a case's checks that need files to be read.

        A campaign that leaves out its bad files passes if one file does, which shows that the study itself is right.
        """
        along = next((i for i, axis in enumerate(self.axes) if axis.holds_records), None)
        if along is None or getattr(case.record, "unreadable", "stop") == "stop":
            return case.check_files()
        others = index[:along] + index[along + 1 :]
        if others in self._probed:
            return None
        count = len(self.axes[along].labels)
        if self.header.farm is not None:
            count = len(self.axes[0].settings[index[0]]["record.file"])
        errors = []
        for i in range(0, count, math.ceil(count / MOST_PROBED_FILES)):
            try:
                self.case((*others[:along], i, *others[along:])).check_files()
            except InputError as error:
                errors.append(error)
            else:
                return self._probed.add(others)
        raise errors[0]

    def explain(self, error: InputError | ValidationError, index: Index) -> InputError:
        """An error that points at the axis if that set the key at fault, and else at the key itself."""
        key, message = cause(error)
        names = [str(part) for part in key]
        dotted = ".".join(names)
        note = _data_note(self.document, error)
        for axis, i in zip(self.axes, index, strict=True):
            if any(f"'{path}' leads nowhere" in message or _sets(path, names) for path in axis.settings[i]):
                inner = "" if dotted in (axis.name, "") else f"{dotted}: "
                if axis.notes.get("farm"):
                    return self.document.explain(InputError(inner + message), "farm", axis.labels[i], note=note)
                which = "" if axis.paths else f" ({'row' if axis.columns else 'variant'} {axis.labels[i]})"
                return self.document.explain(InputError(inner + message + which), "sweep", axis.name, note=note)
        if any(index):  # The first case passed, so this one's values are part of the cause.
            note = f" (in the case {self.label(index)}){note}"
        return self.document.explain(error, note=note)


def _sets(path: str, key: list[str]) -> bool:
    """Whether a swept path leads to this key, into it, or to a block that holds it."""
    names = parts(path)
    agree = all(name in (other, "*") for name, other in zip(names, key, strict=False))
    least_depth = min(2, len(names)) if names[0] in Case.model_fields else 1
    return agree and len(key) >= least_depth


def _axes(header: Header, document: Document, folder: Path) -> list[Axis]:
    axes = []
    for name, data in header.sweep.items():
        try:
            if name in RESERVED | SUMMARY_NAMES:
                raise InputError("the cube uses this name itself; choose another for the axis")
            axes.append(Axis.of(name, data, folder))
        except (InputError, ValidationError) as error:
            raise document.explain(error, "sweep", name, note=_data_note(document, error)) from None
    try:
        if header.farm is not None:
            axes = [*farm_axes(header.farm, axes, folder), *axes]
        require_distinct(axes)
        limits.require("cases", math.prod(len(axis.labels) for axis in axes), "sweep")
    except InputError as error:
        raise document.explain(error, note=_data_note(document, error)) from None
    return axes


def _tolerating_bad_files(base: dict[str, Any], axes: list[Axis]) -> dict[str, Any]:
    """Unless the study says otherwise, a campaign leaves out the files that cannot be read."""
    record = base.get("record")
    if isinstance(record, dict) and record.get("kind") == "measured" and any(axis.holds_records for axis in axes):
        return {**base, "record": {"unreadable": "leave_out", **record}}
    return base


def _with_labels_in_header(
    header: Header, base: dict[str, Any], axes: list[Axis]
) -> tuple[Header, dict[str, Any], list[Axis]]:
    labels = dict(header.labels or {})
    base = without_labels(base, labels)
    axes = [replace(axis, settings=[without_labels(each, labels) for each in axis.settings]) for axis in axes]
    return header.model_copy(update={"labels": labels or None}), base, axes


def read_header(document: Document, overrides: Mapping[str, Any] | None = None) -> Header:
    """The keys that no case depends on. It also applies `overrides` to the document's data."""
    try:
        if not isinstance(document.data, dict):
            raise InputError("a study is a mapping of keys such as structure, sensors and record")
        document.data = overridden(document.data, overrides or {})
        known = [*Case.model_fields, *Header.model_fields]
        for key in document.data:
            if key not in known:
                raise InputError(f"unknown key '{key}'; {nearest(key, known)}", key)
        given = {key: document.data.get(key) for key in Header.model_fields}
        return Header.model_validate({key: value for key, value in given.items() if value is not None})
    except (InputError, ValidationError) as error:
        raise document.explain(error) from None


def _data_note(document: Document, error: InputError | ValidationError) -> str:
    source = document.data.get("data_source")
    if not isinstance(source, str) or not cause(error)[1].startswith(("no such file", "no file matches")):
        return ""
    return f". {source.strip()} Put it under {data_folder()}, or set VSENSE_DATA to the folder that holds it."


def shipped_studies() -> dict[str, Path]:
    """The files of the studies that come with vsense, by name."""
    return {path.stem: path for path in sorted((SHIPPED / "config" / "studies").glob("*.yaml"))}


def find_study(name: str | Path) -> Path:
    """A file, a study of the working folder by its name, or a shipped study by its name."""
    places = [Path(name), Path(f"{name}.yaml"), Path("config", "studies", f"{name}.yaml")]
    found = next((path for path in places if path.is_file()), shipped_studies().get(str(name)))
    if found:
        return found
    if Path(name).suffix or len(Path(name).parts) > 1:
        raise InputError(f"{name}: no such file")
    local = [path.stem for path in Path("config", "studies").glob("*.yaml")]
    choices = nearest(name, dict.fromkeys([*local, *shipped_studies()]))
    raise InputError(f"{name}: no such file or shipped study; {choices}")
