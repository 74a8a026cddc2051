"""Proofread a figure: find raw keys, text that is cut off, and texts that lie on each other."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

FAULTS_KEYWORD = "Warning"
"""The PNG standard's keyword under which a figure's file lists its faults, one a line."""
SLACK = 1.0
"""Pixels by which texts may touch each other or the edge."""

_GROUPS = "structure|truth|sensors|targets|inputs|loads|disturbances|record|estimator|placement|identification|fatigue"
_RAW_KEY = re.compile(rf"\b(?:(?:{_GROUPS})\.[\w*]\S*|[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b|n?rmse\b)")
_FILE_OR_FORMULA = re.compile(r"\S+\.(?:csv|txt|tsv|dat|mat|outb?|xlsx|tdms|h5|nc|uff|lvm)\b|(?<!\\)\$.*?\$")


def raw_keys(text: str) -> list[str]:
    """The dotted paths and the identifiers in a text. A file's name is neither."""
    return _RAW_KEY.findall(_FILE_OR_FORMULA.sub("", text))


def faults(figure: Figure) -> list[str]:
    """What is wrong with the text of a figure that has been drawn, one sentence each."""
    texts = [text for text in shown_texts(figure) if text.get_visible() and text.get_text().strip()]
    words = [" ".join(text.get_text().split()) for text in texts]
    found = [f"the raw key '{key}' is shown" for key in dict.fromkeys(raw_keys("\n".join(words)))]
    if not texts:
        return found

    # An annotation's own extent would include its arrow.
    boxes = np.array([Text.get_window_extent(text).extents for text in texts])
    for text, box, said in zip(texts, boxes, words, strict=True):
        clip = text.get_clip_box() if text.get_clip_on() and text.axes else None
        frame = np.array((clip or figure.bbox).extents)
        if (box[:2] < frame[:2] - SLACK).any() or (box[2:] > frame[2:] + SLACK).any():
            found.append(f"'{said}' is cut off")

    shared = np.minimum(boxes[:, None, 2:], boxes[:, 2:]) - np.maximum(boxes[:, None, :2], boxes[:, :2])
    overlapping = np.triu((shared > SLACK).all(axis=-1), 1)
    slanted = np.array([text.get_rotation() % 90 != 0 for text in texts])
    overlapping &= ~np.outer(slanted, slanted)  # Their upright boxes overlap even where their letters do not.
    return found + [f"'{words[i]}' overlaps '{words[j]}'" for i, j in np.argwhere(overlapping)]


def shown_texts(figure: Figure) -> Iterator[Text]:
    """Titles, labels, tick labels, annotations and legends. Some may be empty or invisible."""
    yield from figure.texts
    for legend in filter(None, [*figure.legends, *(ax.get_legend() for ax in figure.axes)]):
        yield from [legend.get_title(), *legend.get_texts()]
    for ax in figure.axes:
        yield from (child for child in ax.get_children() if isinstance(child, Text))
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            if axis.get_visible():
                yield from [axis.label, axis.get_offset_text(), *_tick_labels(axis)]


def _tick_labels(axis: Axis) -> Iterator[Text]:
    """An axis also holds labels for ticks beyond its ends, which it does not draw."""
    low, high = sorted(axis.get_view_interval())
    for tick in axis.get_major_ticks():
        place = tick.get_loc()
        if place is not None and (low <= place <= high or np.isclose(place, [low, high], rtol=1e-10, atol=0).any()):
            yield from (tick.label1, tick.label2)


def recorded_faults(png: Path) -> list[str]:
    """The faults that were found when a figure's file was written."""
    with Image.open(png) as image:
        return str(image.info.get(FAULTS_KEYWORD, "")).splitlines()
