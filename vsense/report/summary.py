"""The table that leads a study's page: each target's error, true and predicted, and its fatigue load."""

from typing import NamedTuple

import numpy as np

from vsense.report.columns import score_columns, target_columns
from vsense.report.flags import MARK_MEANING, flagged
from vsense.report.hints import Cube
from vsense.report.scores import LOAD_WITH_INTERVAL, first_reason, has_values, main_score, mean, varying
from vsense.report.tabular import Column
from vsense.report.words import describe
from vsense.studies.outline import Outline

_SCORES = ("nrmse", "predicted_nrmse", "predicted_std", "final_error", *LOAD_WITH_INTERVAL, "reference_del")


class Summary(NamedTuple):
    """A table with one row for each target."""

    header: list[str]
    rows: list[list[str]]
    notes: list[str]
    """How to read it."""


def is_campaign(cube: Cube) -> bool:
    """Whether the study sweeps over several record files."""
    return any(axis.get("files") and len(axis["labels"]) > 1 for axis in Outline.of(cube).axes)


def summary_of(cube: Cube) -> Summary | None:
    """Each target in the setting that gives it the lowest error, with seeds averaged.

    None if no target has an error, and for a campaign, whose files are no settings and whose own view sums it up.
    """
    if is_campaign(cube):
        return None
    seeds = cube.attrs["random_axes"]
    settings = [axis for axis in varying(cube) if axis not in seeds]
    chosen = _chosen_cases(cube, seeds)
    if not chosen:
        return None

    scores = {}
    for name in _SCORES:
        if has_values(cube, name):
            averaged = mean(cube[name].compute(), seeds)
            scores[name] = np.array([float(averaged.isel(case | {"target": i})) for i, case in chosen.items()])
    _keep_deviation_as_last_resort(scores)
    scores = {name: values for name, values in scores.items() if not np.isnan(values).all()}

    targets = np.array(list(chosen))
    has_warnings = flagged(cube, seeds)
    is_flagged = np.array([bool(has_warnings.isel(case)) for case in chosen.values()])
    columns = target_columns(cube, targets) + score_columns(scores, targets, cube["unit"].values.tolist(), is_flagged)
    notes = []
    if "predicted_nrmse" in scores:
        notes.append(
            "A normalised error is a share of the target's standard deviation. "
            "The predicted one and the interval come from the sensors alone."
        )
    if settings:
        cases = [describe(cube, {axis: case[axis] for axis in settings}) for case in chosen.values()]
        columns.append(Column.of("case", "Case", cases))
        notes.append("Each target is shown in its case of lowest error; one with warnings only if all have some.")
    if set(seeds) & set(varying(cube)):
        notes.append("The numbers are means over the random draws.")
    if is_flagged.any():
        notes.append(MARK_MEANING)
    shown = {column.title: column.texts for column in columns if column.texts is not None}
    return Summary(list(shown), [list(row) for row in zip(*shown.values(), strict=True)], notes)


def _chosen_cases(cube: Cube, seeds: list[str]) -> dict[int, dict[str, int]]:
    """By the position of each target that has an error, the position of its case along each axis but the seeds'."""
    works = first_reason(cube["status"], seeds) == "ok"
    has_warnings = flagged(cube, seeds)
    chosen = {}
    for target in range(cube.sizes["target"]):
        one = cube.isel(target=target)
        errors = mean(one[main_score(one)].compute(), seeds).where(works)
        if errors.where(~has_warnings).notnull().any():
            errors = errors.where(~has_warnings)
        if errors.notnull().any():
            lowest = np.unravel_index(np.nanargmin(errors.values), errors.shape)
            chosen[target] = dict(zip(map(str, errors.dims), map(int, lowest), strict=True))
    return chosen


def _keep_deviation_as_last_resort(scores: dict[str, np.ndarray]) -> None:
    """Drop `predicted_std` unless some target has no other error, as in a cube from before `predicted_nrmse`."""
    others = [scores[name] for name in ("nrmse", "predicted_nrmse", "final_error") if name in scores]
    if others and not np.isnan(others).all(axis=0).any():
        scores.pop("predicted_std", None)
