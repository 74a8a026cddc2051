"""What the lines above a table state: its step, start, zone, units and markers of gaps."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsense.formats.records.base import Origin
from vsense.formats.records.cells import uncommented
from vsense.formats.records.header import UNITS_KEY, Row
from vsense.formats.records.stamps import DAY, HOUR, has_date, is_date, is_stamp, parse_stamps
from vsense.formats.units import common_unit, is_blank, is_unit

_UNIT_AFTER_NAME = r"(?:[ _]units?|[\s,;]+[Uu]nits?)?\s*(?:[:=(\[]| in )\s*([^\s,;)\]]+)[)\]]?\s*(?:$|[,;])"
"""What follows the name in 'acc: g', 'acc [g]', 'acc in g' and 'Channel 1: acc, Unit: g'."""
_VALUE = r"[\s:=,;]+(?P<value>[+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_RATE = re.compile(
    r"(?:^|[\s#,;])(?:(?:sampl(?:e|ing)|scan|data)[ _]?(?:rate|freq(?:uency)?)|rate|fs|abtastrate)"
    rf"\s*(?:[(\[](?P<before>k?hz)[)\]])?{_VALUE}[\s,;]*(?P<after>k?hz|sps|s/s|samples/s)?",
    re.IGNORECASE,
)
_STEP = re.compile(
    r"(?:^|[\s#,;])(?:dt|delta[ _]?t|time[ _]?step|sampl(?:e|ing)[ _]?(?:interval|period))"
    rf"\s*(?:[(\[](?P<before>\w+)[)\]])?{_VALUE}[\s,;]*(?P<after>[^\W\d]+)?",
    re.IGNORECASE,
)
_MARKER = re.compile(
    rf"(?:(?:missing|invalid|no|nan|fill|error)[ _]?(?:data|values?)(?:[ _](?:values?|code|flag))?|missing)"
    rf"{_VALUE}\W*$",
    re.IGNORECASE,
)
_BARE_RATE = re.compile(rf"\W*(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|abtastrate){_VALUE}\W*", re.IGNORECASE)
_BARE_STEP = re.compile(rf"\W*(?:dt|delta[ _]?[tx]|time[ _]?step){_VALUE}\W*", re.IGNORECASE)
_INTERVAL = re.compile(r"^\W*(?:(?:time|scan|log(?:ging)?|recording)[ _])?(?:interval|increment)", re.IGNORECASE)
_RUN = (
    r"(?:record(?:ing)?|measurement|acquisition|log(?:ging)?|stor(?:ing|age)|sampling"
    r"|test|data|run|file|time[ _]coverage)"
)
_WHEN = r"(?:date[ _/&]*(?:and )?time|date|time(?:[ _]?stamp)?|datum|(?:uhr)?zeit(?:punkt)?)"
_START_KEYS = (
    rf"(?:{_RUN}[ _]?)?(?:start(?:ed|ing)?|beginn?)(?: of {_RUN}| at| on)?[ _]?{_WHEN}?"
    rf"|t_?0|mess(?:beginn|start)|(?:{_WHEN} of )?first sample(?: {_WHEN})?|{_WHEN}[ _](?:of )?start",
    rf"trigger[ _]?{_WHEN}",
    rf"(?:{_RUN}[ _]?)?{_WHEN}|recorded(?: at| on)?",
)
"""What stands before the date of the start, the surest first."""
_ZONE_KEY = r"time[ _]?zone|tz|zeitzone|(?:utc|gmt)[ _]offset|offset (?:from|to) utc"
_ZONE_IN_PROSE = re.compile(
    r"\b(?:times?|time ?stamps?|dates?) (?:are |is )?(?:given )?in ((?:UTC|GMT)\S*)", re.IGNORECASE
)
_BETWEEN = r"""[\s:=,;"']"""
"""What sets a value apart from its key."""


class Start(NamedTuple):
    """The date that a file states for its start."""

    seconds: float
    """Since 1970."""
    origin: Origin
    timed: bool
    """It has a time of day. Else it is midnight."""

    def of_clock(self, first: float, times_of_day: bool) -> float | None:
        """The date of a clock's `first` time, in s. None if a date without a time of day does not settle it.

        A clock in hours and minutes, `times_of_day`, may count from midnight or from the start.
        """
        if not self.timed:
            return self.seconds + first if times_of_day and first > 0 else None
        after = (first - self.seconds + DAY / 2) % DAY - DAY / 2
        if times_of_day and first > 0 and abs(after) < HOUR and self.origin != "utc":
            return self.seconds + after
        return self.seconds + first


class UnclearStartError(Exception):
    """A start that is stated twice over, or in an unknown notation. The message is what the file says."""


def stated_step(lines: Sequence[str]) -> float | None:
    """The step in s that a preamble states with its unit, as 'Sample rate: 100 Hz' does, if it states just one."""
    steps = set()
    for line in lines:
        for pattern in (_RATE, _STEP):
            for match in pattern.finditer(line):
                unit = match["before"] or match["after"] or ""
                value = _plain_number(match["value"])
                known = common_unit(unit)
                if not value > 0:
                    continue
                if pattern is _RATE and unit:
                    steps.add(1 / value / (1000 if unit.lower() == "khz" else 1))
                elif pattern is _STEP and known and known.si == "s":
                    steps.add(value * known.factor)
    steps = {float(f"{step:.12g}") for step in steps}
    return steps.pop() if len(steps) == 1 else None


def bare_step(lines: Sequence[str]) -> float | None:
    """The step in s that a preamble states less plainly, as 'Sample rate: 100', 'dt = 0.01' and 'Interval: 5 ms' do."""
    interval = stated_step([re.sub(_INTERVAL, "dt", line) for line in lines if _INTERVAL.match(line)])
    if interval:
        return interval
    rates = [_plain_number(match["value"]) for match in map(_BARE_RATE.fullmatch, lines) if match]
    steps = [_plain_number(match["value"]) for match in map(_BARE_STEP.fullmatch, lines) if match]
    # A step of 10 may be in ms, and a rate of 0.01 may be a step.
    found = {1 / rate for rate in rates if rate >= 1} | {step for step in steps if 0 < step < 1}
    return found.pop() if len(found) == 1 else None


def column_steps(above: Sequence[Row], width: int) -> dict[int, float]:
    """By a column's index, the step in s that stands above it, as in 'dt = 10 ms' or in a row 'Sample rate [Hz]'."""
    steps = {}
    for row in above:
        for index, text in _statements(row, width).items():
            step = stated_step([text]) or bare_step([text])
            if step:
                steps[index] = step
    return steps


def column_starts(above: Sequence[Row], width: int, day_first: bool | None) -> dict[int, Start]:
    """By a column's index, the start that stands above it, as in 'T0 = 24.03.2025 08:00:00'."""
    starts = {}
    for row in above:
        for index, text in _statements(row, width).items():
            values = _values_of(_START_KEYS[0], [text])
            start = _start(values[0], day_first) if values else None
            if start and start.timed:
                starts[index] = start
    return starts


def stated_start(lines: Sequence[str], day_first: bool | None) -> Start | None:
    """The start that a preamble states, on one line or as a date and a time on two."""
    values = [_values_of(key, lines) for key in _START_KEYS]
    dates = [value for each in values for value in each if is_date(value)]
    times = [value for each in values for value in each if is_stamp(value) and not has_date(value)]
    for each in values:
        whole = {value for value in each if re.search(r"\d{4}|\d[/.-]\d+[/.-]\d", value) and value not in dates + times}
        whole = {value for value in whole if not re.fullmatch(r"-?\d{1,7}([.,]\d+)? ?[a-zµ]{0,3}", value)}
        if not whole and dates and times and (dates[0] in each or times[0] in each):
            whole = {f"{dates[0]} {times[0]}"}
        starts = {_start(value, day_first) for value in whole}
        if len(starts) > 1 or None in starts:
            raise UnclearStartError(" and ".join(sorted(whole))[:80])
        if starts:
            return starts.pop()
    return _start(dates[0], day_first) if dates else None


def stated_zone(lines: Sequence[str]) -> str:
    """What a preamble says of its time zone; empty if nothing, or only that it is local."""
    in_prose = [match[1].rstrip(".,;)") for match in map(_ZONE_IN_PROSE.search, lines) if match]
    zones = [*_values_of(_ZONE_KEY, lines), *in_prose]
    return next((zone for zone in zones if not re.fullmatch(r"local( time)?|none|n/a|unknown|-", zone.lower())), "")


def _values_of(key: str, lines: Sequence[str]) -> list[str]:
    """What follows a key at the start of a line or of a cell, up to the next key. UTC after the key is kept."""
    pattern = rf"(?:^\W*|[,;\t] *)(?:{key})(?P<remark> ?[(\[][^)\]]*[)\]]|[ _]UTC(?=[:=]))?{_BETWEEN}+"
    values = []
    for line in lines:
        for match in re.finditer(pattern, line, re.IGNORECASE):
            value = re.split(r"[,;\t] *[^\W\d][\w ]*[:=]", line[match.end() :])[0]
            value = " ".join(value.replace('"', " ").split()).strip(",;' ")
            zoned = f"{value} {(match['remark'] or '').strip(' _()[]').upper()}"
            values.append(zoned if "UTC" in zoned[len(value) :] and is_stamp(zoned) else value)
    return list(filter(None, values))


def _statements(row: Row, width: int) -> dict[int, str]:
    """What a row says of each column: the cell above it, after the row's first cell if that is only a key."""
    if len(row) < max(width, 2):
        return {}
    if re.search(r"(?<![tT_])\d", row[0]):
        return dict(enumerate(row))
    # The key stands above the clock, or else it pushes the other cells aside.
    first = 0 if len(row) == width + 1 and row[-1] else 1
    return {index: f"{row[0]} {cell}" for index, cell in enumerate(row[1:], first)}


def _start(text: str, day_first: bool | None) -> Start | None:
    """None if the text is no date."""
    if re.fullmatch(r"1\d{9}(\.\d+)?|1\d{12}", text):
        return Start(float(text) / (1000 if text.isdigit() and len(text) > 10 else 1), "utc", timed=True)
    text = re.sub(r"(?<=\d)[,;](?=\d\d?:)| at ", " ", text)
    text = re.sub(r"\((UTC[^)]*)\)$", r"\1", text)
    if not has_date(text):
        return None
    readings = parse_stamps([text])
    seconds = [float(reading.whole[0] + reading.fraction[0]) for reading in readings]
    if day_first is not None or re.match(r"\d+\. ?\d+\.", text):
        seconds = [seconds[day_first is False]]
    possible = [each for each in seconds if not np.isnan(each)]
    if not possible:
        return None
    origin: Origin = "utc" if readings[0].zoned else "local"
    return Start(possible[0], "unclear" if len(set(possible)) > 1 else origin, timed=not is_date(text))


def _plain_number(text: str) -> float:
    """NaN if its comma may mark thousands."""
    return np.nan if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) else float(text.replace(",", "."))


def stated_markers(lines: Sequence[str]) -> list[float]:
    """Markers of gaps that a preamble declares, as 'Missing values: 9999' does. A small number is a count of them."""
    values = [float(match["value"].replace(",", ".")) for match in map(_MARKER.search, lines) if match]
    return [value for value in values if value < 0 or re.match("999|32767|65535", f"{value:g}".replace(".", ""))]


def stated_units(lines: Sequence[str], names: Sequence[str], clock: str | None) -> dict[str, str]:
    """Units that a preamble gives by name ('acc: g'), as a list ('Units: s, g'), or for all ('Units: g')."""
    channels = [name for name in names if name != clock]
    found: dict[str, str] = {}
    for line in map(uncommented, lines):
        listed = re.fullmatch(rf"\W*{UNITS_KEY}[\s\"]*[:=,;\t ](.*)", line.strip(), re.IGNORECASE)
        units = [unit for unit in re.split(r"\s*[,;\t]\s*", listed[1].strip(' ":=,;\t')) if unit] if listed else []
        units = units[0].split() if len(units) == 1 and not is_unit(units[0], thorough=False) else units
        if len(units) in (len(names), len(channels)) and all(is_unit(unit) or is_blank(unit) for unit in units):
            found |= dict(zip(names if len(units) == len(names) else channels, units, strict=True))
        elif len(units) == 1 and is_unit(units[0]):
            found |= dict.fromkeys(channels, units[0])
        for name in names:
            match = re.search(rf"(?:^|[\s,;:]){re.escape(name)}{_UNIT_AFTER_NAME}", line) if name in line else None
            if match and is_unit(match[1], thorough=False):
                found[name] = match[1]
    return found


def unplaced_unit(lines: Sequence[str], renamed: bool) -> str | None:
    """A line of a preamble that speaks of a unit other than SI's, as 'All values in mm' does.

    Where the user has `renamed` the columns, the file's own header may be among the lines, so brackets count too.
    """
    before = r"\bunits?\b(?: of| are| is)?[\s:=,;]+|\bin " + (r"|[(\[]" if renamed else "")
    for line in lines:
        for word in re.findall(rf"(?:{before})([^\s,;]+)", line, re.IGNORECASE):
            unit = common_unit(word)
            if unit and unit.factor != 1 and unit.si != "s":
                return line.strip()
    return None
