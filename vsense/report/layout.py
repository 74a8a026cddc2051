"""The outcome of a robust placement in words."""

import json
from collections import defaultdict
from typing import Any

import numpy as np

from vsense.quality.sentences.phrases import listed
from vsense.report.hints import Cube
from vsense.report.scores import has_values
from vsense.report.text import label, number, one_line


def is_robust(case: Cube) -> bool:
    """Whether the robust criterion has placed the sensors of any of these cases."""
    return has_values(case, "stated_loads_error")


def layout_words(case: Cube) -> str:
    """Such as "accel at 1, 5 and 8; gauge at 26"."""
    places = defaultdict(list)
    for name, sensor in json.loads(case["layout"].item()).items():
        places[name.rpartition("_")[0]].append(_place(sensor))
    return one_line("; ".join(f"{kind} at {listed(each)}" for kind, each in places.items()))


def _place(sensor: dict[str, Any]) -> str:
    at = sensor["at"]
    words = f"({', '.join(map(number, at))})" if isinstance(at, list) else label(at)
    return f"{words} on {sensor['member']}" if sensor.get("member") else words


def layout_errors(case: Cube) -> str:
    """The errors that the placement predicts for one case's layout, and for the baselines."""
    error, stated, even, random = (
        float(case[name]) for name in ("placement_error", "stated_loads_error", "even_error", "random_error")
    )
    sentence = (
        f"Under the placement's model error, the layout's predicted normalised error is {number(stated, 2)}, "
        f"and {number(error)} if unnamed loads act too."
    )
    others = []
    if not np.isnan(even):
        others.append(f"even spacing gives {number(even)}")
    if not np.isnan(random):
        beaten = round(100 * float(case["random_beaten"]))
        others.append(f"random sets typically give {number(random)}, and {beaten} % of them are no better")
    return f"{sentence} Under both, {'; '.join(others)}." if others else sentence
