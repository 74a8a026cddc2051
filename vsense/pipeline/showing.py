"""`vsense show`: one case of a study in full, from the stored cube or computed for the purpose."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from vsense.cache.store import Store
from vsense.errors import InputError, nearest
from vsense.files import use_writable_caches
from vsense.pipeline.config import results_of
from vsense.pipeline.plan import plan_study
from vsense.pipeline.surveys import settled_case
from vsense.pipeline.tasks import SPARE_CACHE
from vsense.pipeline.work import compute_case
from vsense.quality.sentences.phrases import listed
from vsense.report.base import Output, positions_of
from vsense.report.differences import moved_scores
from vsense.report.explorer import FIRST_SCORES, shown_scale
from vsense.report.flags import warnings_of
from vsense.report.loading import loaded
from vsense.report.page import FIRST_CASE, write_case_page
from vsense.report.scores import has_values
from vsense.report.selection import checked_views
from vsense.report.terminal import aligned, paragraph
from vsense.report.words import describe
from vsense.studies.cube import open_cube
from vsense.studies.cube.assembly import assemble
from vsense.studies.exclusion import excluded_cases
from vsense.studies.outline import Outline
from vsense.studies.study import Index, Study, find_study
from vsense.studies.sweep import Axis

Labels = dict[str, list[Any]]
"""The values of each axis of a sweep, by its name."""


def show_case(study: str, values: Sequence[str], overrides: Mapping[str, Any], store: Store) -> str:
    """Write the page of one case into the study's folder of results, and return what a terminal says of it.

    Args:
        study: Its name, its file or its folder of results. The file is needed only if the case must be computed.
        values: Texts of the form AXIS=VALUE. An axis that none names is at its first value.
        overrides: Values by dotted path. With any, the case is not taken from the cube.
        store: The results folder, whose cache gains a case that is computed.
    """
    store, name = results_of(study, store)
    use_writable_caches(store.root / SPARE_CACHE)
    stored = loaded(open_cube(store.cube(name))) if store.cube(name).exists() else None
    if stored is not None and "histories" in stored.attrs["keep"] and not overrides:
        outline = Outline.of(stored)
        labels = {axis["name"]: axis["labels"] for axis in outline.axes}
        index = _index(values, labels, outline.study.get("exclude"))
        case = stored.isel({axis: [position] for axis, position in zip(labels, index, strict=True)})
        notes = ["It is drawn from the stored cube."]
        settings_of = FIRST_CASE
    else:
        whole = Study.read(_file_of(study, has_cube=stored is not None), overrides)
        labels = {axis.name: axis.labels for axis in whole.axes}
        index = _index(values, labels, whole.header.exclude)
        case = _computed(whole, index, store)
        notes = ["It is computed from the study's file as that is now.", *_disagreement(stored, case)]
        settings_of = "This case"

    number = int(np.ravel_multi_index(index, [len(each) for each in labels.values()])) if labels else 0
    folder = store.study(name) / "cases" / str(number + 1)
    shutil.rmtree(folder, ignore_errors=True)
    entries = []
    for stem, view in checked_views(None, replace(Outline.of(case), axes=[]), None):
        output = Output(folder, stem)
        view.write(view.selected(case), output)
        entries += output.entries
    page = write_case_page(case, folder, entries, notes, settings_of)
    return "\n".join([*_lines(case, notes), f"  page: {page}"])


def _file_of(study: str, has_cube: bool) -> Path:
    try:
        return find_study(study)
    except InputError:
        if not has_cube:
            raise
        raise InputError(f"{study}: this case must be computed, so give the path of the study's file") from None


def _index(values: Sequence[str], labels: Labels, exclude: list[dict[str, Any]] | None) -> Index:
    """The first case that has these values and that the study does not exclude."""
    fits = ~excluded_cases(exclude or (), labels)
    named = set()
    for text in values:
        axis = max((name for name in labels if text.startswith(f"{name}=")), key=len, default=None)
        if axis is None:
            raise InputError(f"{text}: {_why_no_axis(text, labels)}")
        if axis in named:
            raise InputError(f"{text}: this axis has a value already")
        named.add(axis)
        is_wanted = np.arange(len(labels[axis])) == _position(axis, text.removeprefix(f"{axis}="), labels[axis])
        fits = fits & is_wanted.reshape([-1 if name == axis else 1 for name in labels])
    if not fits.any():
        raise InputError(f"{' '.join(values)}: the study excludes this case")
    return tuple(np.argwhere(fits)[0].tolist())


def _why_no_axis(text: str, labels: Labels) -> str:
    name, equals, _ = text.partition("=")
    if not labels:
        return "this study has no sweep; to change a key, use --set PATH=VALUE"
    if not equals:
        first = next(iter(labels))
        return f"expected AXIS=VALUE, such as {first}={labels[first][0]}"
    return f"the sweep has no axis '{name}'; {nearest(name, labels)}"


def _position(axis: str, text: str, labels: list[Any]) -> int:
    """Where a value lies along an axis. A number may be spelt in any way."""
    try:
        return positions_of(axis, text if isinstance(labels[0], str) else _as_number(text), labels)[0]
    except InputError as error:
        raise InputError(f"{axis}={text}: {error}") from None


def _as_number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _computed(study: Study, index: Index, store: Store) -> xr.Dataset:
    """The cube of one case, with its histories and curves.

    A file is planned with the rest of its campaign, since what their survey finds is among its settings.
    """
    keep = sorted({*study.keep, "histories", "curves"})
    header = study.header.model_copy(update={"keep": keep, "report": [], "lifetime": None})
    held = [_held(axis, position) for axis, position in zip(study.axes, index, strict=True)]
    axes = [whole if whole.holds_records else one for whole, one in zip(study.axes, held, strict=True)]
    within = tuple(position if axis.holds_records else 0 for axis, position in zip(axes, index, strict=True))
    plan = plan_study(replace(study, header=header, axes=axes), store, storing=True)
    position = list(plan.study.indices()).index(within)
    if position in plan.missing:
        try:
            compute_case(plan, position, store)
        except InputError as error:
            raise study.explain(error, index) from None

    case = settled_case(study, index, plan.expansion.changes_of(position))
    settings = case.model_dump(mode="json", exclude_none=True, exclude={"baseline"}, context={"folder": study.folder})
    described = [axis.described(plan.expansion.units) for axis in held]
    outline = replace(plan.outline, axes=described, study=plan.outline.study | settings, fatigues=())
    store = replace(store)  # Afresh, so that it sees the new file.
    return loaded(assemble(outline, [plan.find(position, store) or plan.files[position]], store))


def _held(axis: Axis, position: int) -> Axis:
    """An axis with one of its values alone. That is no longer a sample."""
    one = slice(position, position + 1)
    columns = {path: values[one] for path, values in axis.columns.items()}
    notes = {key: note for key, note in axis.notes.items() if key in ("label", "labelled_by")}
    return replace(axis, labels=axis.labels[one], settings=axis.settings[one], columns=columns, notes=notes)


def _disagreement(stored: xr.Dataset | None, case: xr.Dataset) -> list[str]:
    """A sentence if the case that was computed is not the one that the study's page shows."""
    if stored is None:
        return []
    values = {axis: case[axis].values.tolist() for axis in case.attrs["axes"]}
    if set(values) != set(stored.attrs["axes"]) or any(values[axis][0] not in stored[axis] for axis in values):
        return ["The stored cube has no such case."]
    moved = dict.fromkeys(each.name for each in moved_scores(stored.sel(values), case) if each.name in FIRST_SCORES)
    if not moved and stored["status"].sel(values).item() == case["status"].item():
        return []
    return [
        f"It differs from the stored cube's case in {listed(list(moved)) or 'its status'}: "
        "the settings, their files or vsense are not those of that run."
    ]


def _lines(case: xr.Dataset, notes: list[str]) -> list[str]:
    """The case, its main scores and its warnings."""
    words = describe(case, dict.fromkeys(case.attrs["axes"], 0))
    lines = [paragraph(f"{case.attrs['name']}: {words or 'its only case'}"), paragraph(" ".join(notes), "  ")]
    status = case["status"].item()
    if status != "ok":
        return [*lines, paragraph(f"cannot work: {status}", "  ")]
    names = [name for name in FIRST_SCORES if has_values(case, name)] or ["predicted_std"]
    rows = [["target", *names]]
    for target in case["target"].values.tolist():
        one = case.sel(target=target)
        cells = [shown_scale(one, name).amount(one[name].item()) if has_values(one, name) else "" for name in names]
        rows.append([target, *cells])
    lines.append(aligned(rows, "  "))
    return lines + [paragraph(f"warning: {line}", "  ") for line in warnings_of(case).item().splitlines()]
