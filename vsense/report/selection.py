"""A study's list of tables and figures."""

from typing import Any

from pydantic import ValidationError

from vsense.errors import InputError
from vsense.report.base import View, unique
from vsense.studies.document import cause
from vsense.studies.outline import Outline


def default_report(outline: Outline) -> list[dict[str, Any]]:
    """A table always; lines for one axis, a heatmap for more; and whatever is kept."""
    varying = [axis for axis in outline.axes if len(axis["labels"]) > 1]
    axes = len([axis for axis in varying if not axis["random"]])
    views: list[dict[str, Any]] = [{"kind": "heatmap"}] if axes else []
    if axes == 1 or (varying and not axes):
        views.append({"kind": "lines"})
    if outline.study.get("baseline") and axes:
        views.append({"kind": "heatmap", "score": "deviation"})
    if "histories" in outline.keep:
        views += [{"kind": "history"}, {"kind": "export", "cases": "all" if len(varying) < 2 else "first"}]
    if "curves" in outline.keep:
        views += [{"kind": kind} for kind in ("sketch", "modes", "peaks", "placement", "poles", "transfer", "l_curve")]
    fatigue = outline.study.get("fatigue", {})
    if fatigue.get("curve") or outline.study.get("record", {}).get("kind") == "measured":
        views.append({"kind": "fatigue"})
    return [*views, {"kind": "table"}]


def checked_views(
    listed: list[Any] | None, outline: Outline, folder: str | None, narrowed: bool = False
) -> list[tuple[str, View]]:
    """Each view with a file stem of its own. Errors carry keys from the top of the study.

    If `--set` has `narrowed` the sweep, a view of cases that are gone is left out.
    """
    views, taken = [], set[str]()
    listed = default_report(outline) if listed is None else listed
    ranked = any(isinstance(data, dict) and data.get("kind") == "variance" for data in listed)
    if listed and not ranked and sum(len(axis["labels"]) > 1 for axis in outline.axes) > 1:
        listed = [*listed, {"kind": "variance"}]
    for i, data in enumerate(listed):
        view = None
        try:
            view = View.parse(data, {"folder": folder})
            view.check(outline)
        except (InputError, ValidationError) as error:
            key, message = cause(error)
            if narrowed and view:
                continue
            raise InputError(message, "report", i, *key) from None
        views.append((unique(view.stem, taken), view))
        taken.add(views[-1][0].lower())
    return views
