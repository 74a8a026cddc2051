"""The data behind the page's explorer, which `templates/explorer.html` and its scripts draw with plotly.js."""

import json
import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from vsense.case.variables import SCORES
from vsense.report.explorer_axes import axes_data, dimensions_data
from vsense.report.explorer_histories import histories_data
from vsense.report.hints import Cube
from vsense.report.packing import Numbers, packed, packed_plotly
from vsense.report.scores import LOAD_WITH_INTERVAL, Span, has_values, mean, score_scale, score_words, span, varying
from vsense.report.style import ESTIMATE, FLAGGED
from vsense.report.units import Scale
from vsense.report.views.heatmap import Heatmap
from vsense.report.words import target_title
from vsense.studies.summaries import SUMMARIES

EMBEDDED_VALUES = 3_000_000
"""Further scores are left out, to keep the page small."""
EMBEDDED_LETTERS = 5_000_000
"""Of each kind of text, such as the warnings. Further cases' texts are left out."""
LEFT_OUT = "This page has no room for the text; `vsense show` prints it."
FIRST_SCORES = ("nrmse", "predicted_nrmse", "final_error", *LOAD_WITH_INTERVAL, "reference_del")
"""The scores that say most of a case."""
_HIDDEN_SCORES = ("whiteness",)
"""Its p-value is next to 0 for sound records too, so it would mislead."""
_TEXTS = ("status", "warnings", "warning_codes", "layout", "operating_state", "left_out_because")


class Explorer(NamedTuple):
    """What a page embeds for its explorer. Each part is `packed`."""

    library: str
    description: str
    """JSON. For an array, it gives the start and the end within `numbers`."""
    numbers: str


def has_explorer(cube: Cube) -> bool:
    """Whether there are several cases, and a score to explore them by."""
    return bool(varying(cube) and scores_in(cube))


def explorer_of(cube: Cube, report: list[Any] | None = None) -> Explorer:
    """The explorer of a cube. It opens as the first heatmap in the study's `report` does, or else the default one."""
    numbers = Numbers()
    printed = _printed_heatmap(cube, report or [])
    (down, across), _, averaged = printed.assign(cube, printed.y, printed.x)
    names = scores_in(cube)
    carried = _fitting(cube, names)
    description = {
        "command": f"vsense show {shlex.quote(cube.attrs['name'])}",
        "axes": axes_data(cube),
        "dimensions": dimensions_data(cube, numbers),
        "targets": [target_title(cube, name) for name in cube["target"].values.tolist()],
        "scores": [score for name in carried for score in _scores(cube, name, printed, averaged, numbers)],
        "scoresLeftOut": [name for name in names if name not in carried],
        "firstScores": FIRST_SCORES,
        "texts": {name: _coded(cube, name, numbers) for name in _TEXTS if name in cube},
        "histories": histories_data(cube, numbers),
        "opening": {"down": down, "across": across, "averaged": averaged, "score": printed.score},
        "colours": {"estimate": ESTIMATE, "flagged": FLAGGED},
    }
    return Explorer(packed_plotly(), packed(json.dumps(description, allow_nan=False).encode()), numbers.packed())


def scores_in(cube: Cube) -> list[str]:
    """The scores that some case has, those that say most first."""
    ordered = dict.fromkeys([*FIRST_SCORES, *SCORES])
    return [name for name in ordered if name not in _HIDDEN_SCORES and has_values(cube, name)]


def shown_scale(target: Cube, score: str) -> Scale:
    """A readable unit for a score of one target. The fatigue load shares its own with its interval and reference."""
    if score in (*LOAD_WITH_INTERVAL, "reference_del") and has_values(target, "del"):
        score = "del"
    return score_scale(score, target["unit"].item() if SCORES[score].dims else "", target[score].values)


def _printed_heatmap(cube: Cube, report: list[Any]) -> Heatmap:
    """The first heatmap of the report that lies along axes that still vary, as far as its axes and colours go."""
    for view in report:
        if isinstance(view, dict) and view.get("kind") == "heatmap":
            keys = {key: view[key] for key in ("x", "y", "score", "average", "log") if key in view}
            if {view.get("x"), view.get("y")} <= {None, *varying(cube)}:
                return Heatmap(kind="heatmap", **keys)
    return Heatmap(kind="heatmap")


def _fitting(cube: Cube, names: list[str]) -> list[str]:
    """As many of these scores as `EMBEDDED_VALUES` allows, and at least one."""
    totals = np.cumsum([cube[name].size for name in names])
    fitting = names[: max(1, int((totals <= EMBEDDED_VALUES).sum()))]
    return fitting[:-1] if fitting[-1] == "del_low" else fitting  # One end of an interval would mislead.


def _scores(cube: Cube, name: str, printed: Heatmap, averaged: list[str], numbers: Numbers) -> Iterator[dict[str, Any]]:
    """One score of each target that has it, in the unit and on the colour scale of the printed figure."""
    logarithmic = printed.wants_logarithm(name) if printed.score in (None, name) else None
    scores = cube[list({name, "del"} & set(cube))]
    for target in range(cube.sizes["target"]) if SCORES[name].dims else [None]:
        one = scores if target is None else scores.isel(target=target)
        if not np.isfinite(one[name].values).any():
            continue
        scale = shown_scale(one, name)
        values = scale(one[name])
        yield {
            "name": name,
            "words": score_words(name),
            "unit": scale.unit,
            "target": target,
            "values": numbers.add(values.values),
            "spanOfMeans": _plain(span(mean(values, averaged).values, logarithmic)),
            "spanOfCases": _plain(span(values.values, logarithmic)),
        }


def _plain(ends: Span) -> dict[str, float | bool]:
    return {"low": float(ends.low), "high": float(ends.high), "logarithmic": bool(ends.logarithmic)}


def _coded(cube: Cube, name: str, numbers: Numbers) -> dict[str, Any]:
    """A variable's distinct texts, and each case's position among them."""
    cases = cube[name].broadcast_like(cube["status"]).values.ravel().tolist()
    positions = {text: i for i, text in enumerate(dict.fromkeys(cases))}
    texts = []
    room = EMBEDDED_LETTERS
    for text in positions:
        room -= len(text)
        texts.append(text if room >= 0 or text in ("", "ok") else LEFT_OUT)
    return {"title": SUMMARIES[name].title, "texts": texts, "codes": numbers.add([positions[text] for text in cases])}
