"""A study's list of tables and figures."""

from math import prod
from typing import Any

from pydantic import ValidationError

from vsense.errors import InputError
from vsense.report.base import View, unique
from vsense.studies.document import cause
from vsense.studies.outline import Outline

CURVE_VIEWS = ("sketch", "modes", "peaks", "placement", "poles", "transfer", "l_curve")
FURTHER_HISTORIES = {"fits": "fit", "states": "states"}
"""The view of each of these parts of `keep`."""
MOST_ROWS = 200_000
"""A longer table would take a gigabyte to write. The cube serves instead."""
MOST_CAMPAIGN_ROWS = 50_000
"""Beyond these, a campaign's own table of files stands in for those with a row for each file and target."""


def default_report(outline: Outline) -> list[dict[str, Any]]:
    """The views that suit the sweep, then those of whatever is kept, and a table unless it would be too long."""
    views = _sweep_views(outline)
    if "histories" in outline.keep:
        varying = sum(len(axis["labels"]) > 1 for axis in outline.axes)
        views += [{"kind": "history"}, {"kind": "export", "cases": "all" if varying < 2 else "first"}]
        if _is_measured(outline):
            views.append({"kind": "spectrum"})
    views += [{"kind": kind} for part, kind in FURTHER_HISTORIES.items() if part in outline.keep]
    if "curves" in outline.keep:
        views += [{"kind": kind} for kind in CURVE_VIEWS]
    if views[:1] == [{"kind": "campaign"}] and _table_rows(outline) > MOST_CAMPAIGN_ROWS:
        return views
    if _table_rows(outline) > MOST_ROWS:
        return views
    if outline.study.get("fatigue", {}).get("curve") or _is_measured(outline):
        views.append({"kind": "fatigue"})
    return [*views, {"kind": "table"}]


def _table_rows(outline: Outline) -> int:
    return len(outline.targets) * prod(len(axis["labels"]) for axis in outline.axes)


def _is_measured(outline: Outline) -> bool:
    return bool(outline.study.get("record", {}).get("kind") == "measured")


def _sweep_views(outline: Outline) -> list[dict[str, Any]]:
    """A campaign's answer; a sample's spread; or for a grid, lines along one axis and a heatmap over more."""
    if _is_measured(outline) and any(axis.get("files") for axis in outline.axes):
        return [{"kind": "campaign"}]
    if any(axis.get("sampled") for axis in outline.axes):
        indices = [{"kind": "sensitivity"}] if any(axis.get("indices") for axis in outline.axes) else []
        return [*indices, {"kind": "scatter"}, {"kind": "distribution"}]
    varying = [axis for axis in outline.axes if len(axis["labels"]) > 1]
    if not varying:
        return []
    chosen = [axis for axis in varying if not axis["random"]]
    kind = "heatmap" if len(chosen) > 1 else "lines"
    views: list[dict[str, Any]] = [{"kind": kind}]
    if outline.study.get("baseline") and chosen:
        views.append({"kind": kind, "score": "deviation"})
    return views


def _with_ranking(listed: list[Any], outline: Outline) -> list[Any]:
    """A grid of several axes always gets their ranking. Samples and files have no place in one."""
    varying = [axis for axis in outline.axes if len(axis["labels"]) > 1]
    is_grid = len(varying) > 1 and not any(axis.get("sampled") or axis.get("files") for axis in varying)
    ranked = any(isinstance(data, dict) and data.get("kind") == "variance" for data in listed)
    return [*listed, {"kind": "variance"}] if listed and is_grid and not ranked else listed


def checked_views(
    listed: list[Any] | None, outline: Outline, folder: str | None, narrowed: bool = False
) -> list[tuple[str, View]]:
    """Each view with a file stem of its own. Errors carry keys from the top of the study.

    If `--set` has `narrowed` the sweep, a view of cases that are gone is left out.
    """
    views = []
    taken = set[str]()
    for i, data in enumerate(_with_ranking(default_report(outline) if listed is None else listed, outline)):
        view = None
        try:
            view = View.parse(data, {"folder": folder})
            view.check(outline)
        except (InputError, ValidationError) as error:
            if narrowed and view:
                continue
            key, message = cause(error)
            raise InputError(message, "report", i, *key) from None
        stem = unique(view.stem, taken)
        taken.add(stem.lower())
        views.append((stem, view))
    return views
