"""The data behind the page's own heatmap, which `templates/explorer.js` draws."""

import base64
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from vsense.case.variables import SCORES
from vsense.report.flags import warnings_of
from vsense.report.scores import LOGARITHMIC_RATIO, OUTLYING_DECADES, SAME_WITHIN, score_scale, score_words, varying
from vsense.report.words import axis_labels, axis_title, target_title

EMBEDDED_VALUES = 2_000_000
"""Further scores are left out, to keep the page small."""
_FIRST_SCORES = ("nrmse", "predicted_nrmse", "final_error")
_HIDDEN_SCORES = ("whiteness",)
"""Its p-value is next to 0 for sound records too, so it would mislead."""


def explorer_data(cube: xr.Dataset) -> dict[str, Any] | None:
    """The axes, every score that has a value, and each case's status and first warning. None without two axes."""
    if len(varying(cube)) < 2:
        return None
    scores = list(islice(_scores(cube), max(1, EMBEDDED_VALUES // cube["status"].size)))
    if not scores:
        return None
    axes = [
        {
            "title": axis_title(cube, axis),
            "labels": axis_labels(cube, axis),
            "random": axis in cube.attrs["random_axes"],
        }
        for axis in cube.attrs["axes"]
    ]
    first_warnings = [text.partition("\n")[0] for text in warnings_of(cube).values.flat]
    return {
        "axes": axes,
        "scores": scores,
        "status": _coded(list(cube["status"].values.flat)),
        "warning": _coded(first_warnings),
        "scale": {"ratio": LOGARITHMIC_RATIO, "outlying": 10**OUTLYING_DECADES, "same": SAME_WITHIN},
    }


def _scores(cube: xr.Dataset) -> Iterator[dict[str, Any]]:
    for name in dict.fromkeys([*_FIRST_SCORES, *SCORES]):
        if name not in cube or name in _HIDDEN_SCORES:
            continue
        stored = cube[name].values
        for i, target in enumerate(cube["target"].values.tolist() if SCORES[name].dims else [None]):
            values = stored if target is None else stored[..., i]
            if np.isfinite(values).any():
                scale = score_scale(name, str(cube["unit"].values[i]), values)
                yield {
                    "name": name,
                    "words": score_words(name),
                    "title": scale.title(score_words(name)),
                    "target": target,
                    "target_words": target and target_title(cube, target),
                    "values": _packed(scale(values)),
                }


def _coded(texts: list[str]) -> dict[str, Any]:
    """The distinct texts, and each case's position among them."""
    positions = {text: i for i, text in enumerate(dict.fromkeys(texts))}
    return {"texts": list(positions), "codes": _packed([positions[text] for text in texts])}


def _packed(values: ArrayLike) -> str:
    with np.errstate(over="ignore"):  # A diverged case becomes infinite, which the page leaves blank.
        return base64.b64encode(np.asarray(values, "<f4").tobytes()).decode()
