"""The table that leads a study's page: each target's error, true and predicted, and its fatigue load."""

from typing import NamedTuple

import numpy as np

from vsense.report.columns import score_columns, target_columns
from vsense.report.flags import MARK_MEANING, flagged
from vsense.report.hints import Cube
from vsense.report.ranking import ranking_of
from vsense.report.scores import LOAD_WITH_INTERVAL, has_values, mean, varying
from vsense.report.tabular import Column
from vsense.report.words import describe
from vsense.studies.outline import Outline
from vsense.studies.uncertain import uncertain_axes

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
    """Each target under the recommended choice, with the uncertain axes averaged.

    None if no target has an error, and for a campaign, whose own view sums it up.
    """
    if is_campaign(cube):
        return None
    draws = uncertain_axes(Outline.of(cube))
    settings = [axis for axis in varying(cube) if axis not in draws]
    chosen = _chosen_cases(cube, draws)
    if not chosen:
        return None

    scores = {}
    for name in _SCORES:
        if has_values(cube, name):
            averaged = mean(cube[name].compute(), draws)
            scores[name] = np.array([float(averaged.isel(case | {"target": i})) for i, case in chosen.items()])
    _keep_deviation_as_last_resort(scores)
    scores = {name: values for name, values in scores.items() if not np.isnan(values).all()}

    targets = np.array(list(chosen))
    has_warnings = flagged(cube, draws)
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
        notes.append("Each target is shown under the recommended choice, or if that lacks it, under its own best.")
    if set(draws) & set(varying(cube)):
        notes.append("The numbers are means over the uncertain axes.")
    if is_flagged.any():
        notes.append(MARK_MEANING)
    shown = {column.title: column.texts for column in columns if column.texts is not None}
    return Summary(list(shown), [list(row) for row in zip(*shown.values(), strict=True)], notes)


def _chosen_cases(cube: Cube, draws: list[str]) -> dict[int, dict[str, int]]:
    """By the position of each target that has an error, its case's position along each axis but the `draws`.

    That is the recommended choice. A target which that choice lacks gets its own best.
    """
    first = {axis: 0 for axis in cube.attrs["axes"] if axis not in draws}
    overall = ranking_of(cube)
    recommended = overall.index(overall.order[0]) if overall else None
    chosen = {}
    for position, target in enumerate(cube["target"].values.tolist()):
        own = ranking_of(cube, targets=[target])
        if own is None:
            continue
        if recommended is not None and has_values(cube[[own.score]].sel(target=target).isel(recommended), own.score):
            chosen[position] = first | recommended
        else:
            chosen[position] = first | own.index(own.order[0])
    return chosen


def _keep_deviation_as_last_resort(scores: dict[str, np.ndarray]) -> None:
    """Drop `predicted_std` unless some target has no other error, as in a cube from before `predicted_nrmse`."""
    others = [scores[name] for name in ("nrmse", "predicted_nrmse", "final_error") if name in scores]
    if others and not np.isnan(others).all(axis=0).any():
        scores.pop("predicted_std", None)
