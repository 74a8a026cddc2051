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
        views += [{"kind": "poles"}, {"kind": "transfer"}, {"kind": "l_curve"}]
    return [*views, {"kind": "table"}]


def checked_views(listed: list[Any] | None, outline: Outline, folder: str | None) -> list[tuple[str, View]]:
    """Each view with a file stem of its own. Errors carry keys from the top of the study."""
    views, taken = [], set[str]()
    for i, data in enumerate(default_report(outline) if listed is None else listed):
        try:
            view = View.parse(data, {"folder": folder})
            view.check(outline)
        except (InputError, ValidationError) as error:
            key, message = cause(error)
            raise InputError(message, "report", i, *key) from None
        views.append((unique(view.stem, taken), view))
        taken.add(views[-1][0].lower())
    return views
