"""Corrected accelerograms (V2) of California's Strong Motion Instrumentation Program."""

import re
from math import ceil
from pathlib import Path

import numpy as np

from vsense.files import read_text
from vsense.formats.records.base import FileOptions, Waveform
from vsense.formats.records.stamps import parse_stamps
from vsense.formats.records.vectors import Vector, Vectors
from vsense.statespace.arrays import Array

LINE_LENGTH = 80
FIELD_WIDTH = 10
"""Older files state no Fortran format, and have eight values in a line."""

_QUANTITIES = {"accel": "acceleration", "veloc": "velocity", "displ": "displacement"}
_TITLE = re.compile(r"\W*corrected accelerogram", re.IGNORECASE)
_SERIES = re.compile(
    r"\s*(?P<count>\d+) +points of (?P<quantity>accel|veloc|displ)\w* +data equally spaced at +(?P<dt>\d*\.\d+) *sec",
    re.IGNORECASE,
)
_UNIT = re.compile(r"(?:\bin|units:) +([\w/]+)", re.IGNORECASE)
_FORMAT = re.compile(r"\((\d+)[fe](\d+)\.\d+\)", re.IGNORECASE)
_START = re.compile(r"(?:start|trigger) time: *(\d+/ ?\d+/ ?\d+), *(\d+: ?\d+: ?[\d.]+) *([A-Z]{3})?", re.IGNORECASE)


class Csmip(Vectors):
    """Each of the station's channels gives `acceleration_6`, `velocity_6` and `displacement_6`, by its number.

    The number is left out in a file of one channel.
    """

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        self._lines = read_text(path).replace("\xa0", " ").splitlines()
        titles = [i for i, line in enumerate(self._lines) if _TITLE.match(line)]
        if not titles:
            raise self.error("found no line 'Corrected accelerogram', so it is not a V2 strong-motion file")
        for first, end in zip(titles, [*titles[1:], len(self._lines)], strict=True):
            self._add_series(range(first, end), numbered=len(titles) > 1)

    def _add_series(self, section: range, numbered: bool) -> None:
        """List the series in the lines of one channel."""
        headings = {i: match for i in section if (match := _SERIES.match(self._lines[i]))}
        if not headings:
            raise self.error("it is truncated: this channel has no series", section.start + 1)
        header = "\n".join(self._lines[section.start : min(headings)])
        number = _channel_number(header)
        for index, heading in headings.items():
            quantity = _QUANTITIES[heading["quantity"].lower()]
            name = f"{quantity}_{number}" if numbered else quantity
            if name in self.units:
                raise self.error(f"two channels have the number {number}; save each in a file of its own", index + 1)
            stated = _UNIT.search(self._lines[index], heading.end())
            unit = stated[1].lower().replace("sec", "s") if stated else "a unit that is not stated"
            values = self._values(index, int(heading["count"]))
            self.add_vector(name, unit, Vector(values, None, _waveform(header, float(heading["dt"]))))
            self.aliases[f"{quantity}_{number}"] = name

    def _values(self, heading: int, count: int) -> Array:
        """The numbers under a heading. They fill fields of a fixed width, often with no space between."""
        stated = _FORMAT.search(self._lines[heading])
        width = int(stated[2]) if stated else FIELD_WIDTH
        per_line = int(stated[1]) if stated else LINE_LENGTH // FIELD_WIDTH
        if not width or not per_line:
            raise self.error("its Fortran format holds no values", heading + 1)
        lines = self._lines[heading + 1 :][: ceil(count / per_line)]
        fields = [line[i : i + width] for line in lines for i in range(0, per_line * width, width)][:count]
        values = []
        for i, field in enumerate(fields):
            try:
                values.append(float(field))
            except ValueError:
                cause = f"it is truncated or damaged: '{field.strip()}' is not value {i + 1} of {count}"
                raise self.error(cause, heading + 2 + i // per_line) from None
        if len(values) < count or any(len(field) < width for field in fields):
            raise self.error(f"it is truncated: this series stops short of its {count} values", heading + 1)
        return np.array(values)


def _channel_number(header: str) -> str:
    """A station with several recorders numbers its channels through, beside each recorder's own numbers."""
    found = re.search(r"sta chn: *(\d+)", header, re.IGNORECASE) or re.search(r"chan +(\d+)", header, re.IGNORECASE)
    return found[1] if found else "1"


def _waveform(header: str, dt: float) -> Waveform:
    found = _START.search(header)
    if not found:
        return Waveform(dt)
    date, time, zone = found.groups("")
    time = re.sub(r":(?=\.)", ":0", time.replace(" ", ""))
    _, month_first = parse_stamps([f"{date} {time} {zone.upper() if zone else ''}".strip()])
    start = float(month_first.whole[0] + month_first.fraction[0])
    if np.isnan(start):
        return Waveform(dt)
    return Waveform(dt, start, "utc" if month_first.zoned else "local")
