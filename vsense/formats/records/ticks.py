"""Tell a clock's column by its name, and turn what it holds into seconds."""

import re
from collections.abc import Sequence

import numpy as np

from vsense.formats.records.base import Origin, Reader, Ticks
from vsense.formats.records.clock import is_implausible, standard_step
from vsense.formats.records.stamps import DAY, HOUR, SINCE_1904, Stamps, parse_stamps
from vsense.formats.records.zones import daylight_saving, to_utc
from vsense.formats.units import common_unit, is_blank, parse_unit
from vsense.quality.findings import Finding
from vsense.statespace.arrays import Array

PLAUSIBLE_YEARS = (1899, 2100)
"""Excel dates a bare time of day at the end of 1899."""
UNNAMED = ("index", "column_1")
"""What vsense calls a first column without a heading, such as pandas' index."""

_WORDS = r"time(?:[ _]?stamps?)?|zeit(?:stempel)?|tid|tijd|temps|tiempo|tempo|czas|epoch|t"
_NAME = re.compile(
    r"(?:(?:elapsed|relative|rel|abs|absolute|sample|unix|epoch|posix|utc|local)?[ _.]?"
    r"time(?:[ _]?(?:stamps?|domain|vector|elapsed))?|date[ _/-]?(?:and |& )?time|datum[ _/]?(?:uhr)?zeit"
    r"|t|tout|tid|tijd|zeit(?:stempel)?|temps|tiempo|tempo|seconds|elapsed|millis|micros|x_value|epoch|datenum|sampletimefine)"
    r"(?:[ _/]+(?:in )?(?:s|sec|seconds|ms|us|µs|ns|min|h|d|days|utc))?",
    re.IGNORECASE,
)
_PART_OF_NAME = re.compile(rf"(?:^|(?<=[\W_]))(?:{_WORDS})(?=$|[\W_\d])", re.IGNORECASE)
_SPECTRUM = re.compile(r"freq(uency|uenz)?([ _]?hz)?|hz", re.IGNORECASE)
_ZONE = re.compile(r"(?:^|[\W_])(?:utc|gmt)(?: ?([+-]\d\d?)(?::?(\d\d))?)?(?:$|[\W_])", re.IGNORECASE)
_DATE_IN_DIGITS = re.compile(r"20\d\d(0\d|1[0-2])[0-3]\d[0-2]\d{3}(\d\d)?")
"""A date and a time as one number: yyyymmddhhmm, perhaps with seconds."""

_EPOCH_RANGE = (6e8, 4.2e9)
"""Seconds since 1970 from 1989 on, and seconds since 1904, as LabVIEW counts them, up to 2037."""
_DAY_NUMBERS = (25569.0, 719529.0, 2440587.5)
"""The first day of 1970 in Excel, in MATLAB and as a Julian day."""
_DAYS_RANGE = (3650, 40000)
"""Days since 1970 that a record's date may be."""
_WINDOWS_TICK = 1e-7
_WINDOWS_EPOCHS = (62_135_596_800, 11_644_473_600)
"""Seconds from where .NET's ticks and Windows' file times start, in the years 1 and 1601, to 1970."""
_COUNTER = 2.0**32
"""A logger's counter starts again after so many ticks."""


def is_clock_name(name: str) -> bool:
    """Whether a name says that its column is the clock, as `time_s` and `Timestamp` do."""
    return bool(_NAME.fullmatch(name))


def clock_owner(name: str) -> str | None:
    """What is left of a name such as `time_acc` or `Time 2` without its word for time. None if it has no such word."""
    if not _PART_OF_NAME.search(name):
        return None
    return re.sub(r"[\W_]+", "_", _PART_OF_NAME.sub("", name, count=1)).strip("_")


def may_be_time(unit: str) -> bool:
    """Whether a column in this unit can be a clock, as one in degrees Celsius cannot."""
    return is_blank(unit) or unit == "TS" or seconds_per(unit.partition(" since ")[0]) is not None


def is_even_time(values: Array, unit: str) -> bool:
    """Whether values are a clock whatever their name, as under `X [s]`: in a unit of time, and rising evenly."""
    known = common_unit(unit)
    if known is None or known.si != "s" or len(values) < 3:
        return False
    steps = np.diff(values)
    return bool(steps.min() > 0 and np.ptp(steps) < 0.1 * steps.min())


def is_spectrum(name: str, unit: str) -> bool:
    """Whether what would be the clock is a frequency, by its name and unit."""
    return bool(_SPECTRUM.fullmatch(name)) or unit.lower() in ("hz", "khz")


def require_no_spectrum(reader: Reader, name: str, unit: str) -> None:
    if is_spectrum(name, unit):
        raise reader.error(f"it runs over '{name}', so it is a spectrum and no time record")


class ClockColumn:
    """Turns the cells of one clock into `Ticks`, block after block. The first block settles unit and notation.

    Args:
        reader: the file, for its options, errors and warnings.
        name: the clock's name.
        unit: its unit as the file writes it, or empty.
        channels: the channels on this clock, which get its warnings.
    """

    def __init__(self, reader: Reader, name: str, unit: str, channels: Sequence[str]) -> None:
        self.reader = reader
        self.name = name
        self.unit = "" if is_blank(unit) else unit
        self.channels = channels
        self._first: Array | None = None
        self._scale = 1.0
        self._zero = 0.0
        self._origin: Origin = "relative"
        self._recent = np.zeros(0)
        self._shift = 0.0
        self._latest = -np.inf
        self._day_first = reader.options.day_first
        self._first_stamps: list[float] = []
        self._last_stamps: list[float] = []
        self._orders_differ = False
        self._digits_are_dates = False
        self._short_year_leads = False

    def ticks(self, cells: Array, lines: Array | None = None) -> Ticks:
        """`cells` are numbers, numpy's dates or durations, or text. `lines` are their lines in a text file."""
        is_first = self._first is None
        ticks = self._converted(cells, lines)
        if is_first:
            self._doubt(ticks)
        return ticks

    def _doubt(self, ticks: Ticks) -> None:
        """Warn of a step or a date that no logger would give, unless the study states the step or its unit."""
        options = self.reader.options
        if options.dt or options.time_unit:
            return
        step = _typical_step(ticks.seconds) or _typical_step(-ticks.seconds)
        # Seconds under the heading `ms` are told by steps that are a small fraction of their unit.
        mislabelled = self._scale == 1e-3 and step < 0.99e-4
        if step and (is_implausible(step) or mislabelled):
            self.reader.warn(self.channels, Finding("clock_implausible", values={"step": step}))
        year = 1970 + (ticks.zero + ticks.seconds[0]) / (365.25 * DAY)
        if ticks.origin != "relative" and (year < PLAUSIBLE_YEARS[0] or year > PLAUSIBLE_YEARS[1]):
            self.reader.warn(self.channels, Finding("date_implausible", values={"year": float(np.floor(year))}))

    def _converted(self, cells: Array, lines: Array | None) -> Ticks:
        if cells.dtype.kind == "f":
            cells = np.where(np.isinf(cells), np.nan, cells)
        if self._first is None and cells.dtype.kind in "fiu" and not self.unit:
            self._digits_are_dates = bool(_DATE_IN_DIGITS.fullmatch(f"{cells[0]:.0f}"))
        if self._digits_are_dates:
            cells = np.array([f"{digits[:8]} {digits[8:]}" for digits in (f"{cell:.0f}" for cell in cells.tolist())])
        if self._first is None:
            self._first = cells[0]
            if cells.dtype.kind in "fiu":
                self._settle_unit(cells)
        if cells.dtype.kind in "fiu":
            return Ticks(self._from_numbers(cells), self._zero, self._origin)
        if cells.dtype.kind == "m":
            return Ticks(cells / np.timedelta64(1, "s"))
        if cells.dtype.kind == "M":
            first = np.datetime64(self._first, "s")  # type: ignore[call-overload]
            return self._from_dates((cells - first) / np.timedelta64(1, "s"), float(first.astype(int)), zoned=False)
        return self._from_stamps(cells.astype(str), lines)

    def _from_numbers(self, cells: Array) -> Array:
        # Subtracting first keeps the digits of whole nanoseconds since 1970.
        exact_type = np.float64 if cells.dtype.kind == "f" else np.int64
        ticks = cells.astype(exact_type) - np.asarray(self._first, exact_type)
        return self._unwrapped(ticks.astype(float), _COUNTER, slack=0.001) * self._scale

    def _unwrapped(self, ticks: Array, period: float, slack: float) -> Array:
        """A clock that starts again after `period`, made to run on."""
        steps = np.diff(ticks, prepend=self._recent[-1] if self._recent.size else ticks[0])
        turns = np.where(np.abs(np.abs(steps) - period) < slack * period, -np.sign(steps), 0)
        shifts = self._shift + period * np.cumsum(turns)
        self._recent = ticks[-1:]
        self._shift = float(shifts[-1])
        return ticks + shifts

    def _settle_unit(self, cells: Array) -> None:
        first = float(cells[0])
        step = _typical_step(cells)
        unit, _, since = self.unit.partition(" since ")
        written = self.reader.options.time_unit or unit or _unit_in_name(self.name)
        scale = seconds_per(written) if written else self._unwritten_scale(cells, step)
        if scale is None:
            raise self.reader.error(
                f"the clock '{self.name}' is in '{unit}', which is no unit of time; set record.time_unit"
            )
        self._scale = scale
        self._zero = first * scale
        if since:
            stamps, _ = parse_stamps([re.sub(r" 0:00$", "", since.strip())])
            if stamps.dated and not np.isnan(stamps.whole[0]):
                self._zero += float(stamps.whole[0] + stamps.fraction[0])
                self._origin = "utc"
        elif scale == DAY and _epoch_day(first) is not None:
            self._zero = round((first - (_epoch_day(first) or 0)) * DAY, 4)
            self._origin = "local"
        elif scale == _WINDOWS_TICK:
            self._zero -= _windows_epoch(first) or 0
            self._origin = "local"
        elif scale <= 1 and _EPOCH_RANGE[0] < self._zero < _EPOCH_RANGE[1]:
            self._zero -= SINCE_1904 if self._zero > SINCE_1904 + _EPOCH_RANGE[0] else 0
            self._origin = "utc"

    def _unwritten_scale(self, cells: Array, step: float) -> float:
        """Seconds per tick of a clock without a unit: from the rate that the file states, or from its size."""
        first = float(cells[0])
        if not step > 0:
            return 1.0
        stated = self.reader.waveform(self.channels[0]).dt
        for scale in (1.0, 1e-3, 1e-6, 1e-9, DAY, 60.0, HOUR):
            if stated and abs(step * scale / stated - 1) < 0.01:
                return scale
        whole = bool((cells[:1000] % 1 == 0).all())
        if stated and whole and step == 1:  # It numbers the samples.
            return stated
        if _windows_epoch(first) is not None:
            return _WINDOWS_TICK
        for scale in (1e-3, 1e-6, 1e-9):
            if _EPOCH_RANGE[0] < first * scale < _EPOCH_RANGE[1]:
                return scale
        if _epoch_day(first) is not None and step < 1 and self._counts_days(step):
            return DAY
        # A spreadsheet counts durations in days, and pandas does not mark them as such.
        may_be_days = self.reader.path.suffix.lower() in (".xlsx", ".ods") and _is_round_as_days(step)
        if may_be_days and step < 2e-5:
            return DAY
        if _skips_from_59_to_100(cells, step):
            raise self.reader.error(f"the clock '{self.name}' seems to be digits such as hhmmss; write it as hh:mm:ss")
        is_epoch = _EPOCH_RANGE[0] < first < _EPOCH_RANGE[1] and step <= HOUR and DAY % max(round(step), 1) == 0
        unnamed = self.name.rpartition("/")[2] in UNNAMED and self.reader.options.time is None
        if (step > 1.5 or unnamed or may_be_days) and not is_epoch and not self.reader.options.dt:
            doubt = Finding("clock_without_unit", values={"clock": self.name, "step": float(step)})
            self.reader.warn(self.channels, doubt)
        return 1.0

    def _counts_days(self, step: float) -> bool:
        """Whether numbers near 45,000 are Excel's days, and not seconds of the day: only one gives a usual step."""
        if abs(float(f"{step:.3g}") / step - 1) < 1e-6 and step > 1e-5:
            return False
        seconds = step * DAY
        as_days = _is_standard(seconds) or (seconds > 1 and abs(seconds / round(seconds) - 1) < 1e-4) or step < 1e-4
        as_seconds = _is_standard(step) and step > 2e-5
        if as_days == as_seconds:
            raise self.reader.error(
                f"the clock '{self.name}' may count days or seconds; set record.time_unit to d or to s"
            )
        return as_days

    def _from_stamps(self, cells: Array, lines: Array | None) -> Ticks:
        if not self._first_stamps:
            self._short_year_leads = _short_year_leads(cells)
        if self._short_year_leads:
            cells = np.char.add("20", np.char.strip(cells))
        readings = parse_stamps(cells)
        if not self._first_stamps:
            self._first_stamps = [float(reading.whole[0]) for reading in readings]
        order = self._order(readings, str(cells[0]))
        stamps = readings[order]
        if np.isnan(stamps.whole).any():
            row = int(np.argmax(np.isnan(stamps.whole)))
            raise self.reader.error(f"'{cells[row][:40]}' is not a time", None if lines is None else int(lines[row]))
        zero = self._first_stamps[order]
        seconds = stamps.whole - zero + stamps.fraction
        if not stamps.dated:
            return self._from_times_of_day(seconds, zero, stamps.period)
        ticks = self._from_dates(seconds, zero, stamps.zoned)
        undecided = self._day_first is None and (self._orders_differ or len(set(self._first_stamps)) > 1)
        return ticks._replace(origin="unclear") if undecided else ticks

    def _order(self, readings: tuple[Stamps, Stamps], cell: str) -> int:
        """0 for the day first, 1 for the month: that whose dates exist, or whose clock runs on past midnight."""
        if self._day_first is None and readings[0] is not readings[1]:
            wrong = [np.isnan(reading.whole).sum() for reading in readings]
            recent = self._latest_readings(readings)
            steps = [np.abs(np.diff(whole)) for whole in recent]
            jumps = [np.count_nonzero(each > DAY / 2) for each in steps]
            if wrong[0] != wrong[1]:
                self._day_first = bool(wrong[0] < wrong[1])
            elif jumps[0] != jumps[1]:
                self._day_first = bool(jumps[0] < jumps[1])
            elif re.match(r"\d+\. ?\d+\.", cell):
                self._day_first = True
            self._orders_differ |= not np.array_equal(readings[0].whole, readings[1].whole)
        return int(self._day_first is False)

    def _latest_readings(self, readings: tuple[Stamps, Stamps]) -> list[Array]:
        """Each reading's times, after the last of the block before."""
        before = self._last_stamps or self._first_stamps
        self._last_stamps = [float(reading.whole[-1]) for reading in readings]
        return [np.append(last, reading.whole) for last, reading in zip(before, readings, strict=True)]

    def _from_times_of_day(self, seconds: Array, zero: float, period: int) -> Ticks:
        seconds = self._unwrapped(seconds, period, slack=0.5)
        if re.fullmatch(r"\d+:\d\d", str(self._first)):
            if self.reader.options.time_unit == "s":
                return Ticks(seconds / 60, zero / 60)
            if self.reader.options.time_unit is None:
                self.reader.warn(self.channels, Finding("clock_hours_or_minutes", values={"stamp": str(self._first)}))
        return Ticks(seconds, zero)

    def _from_dates(self, seconds: Array, zero: float, zoned: bool) -> Ticks:
        named = _ZONE.search(f"{self.name} {self.unit}")
        if zoned or named:
            hours = named[1] if named and named[1] and not zoned else "0"
            minutes = int(named[2] or 0) if named and not zoned else 0
            sign = -1 if hours.startswith("-") else 1
            ahead = sign * (abs(int(hours)) * HOUR + 60 * minutes)
            return Ticks(seconds, zero - ahead, "utc")
        zone = self.reader.zone(self.channels)
        if zone is None:
            return Ticks(self._without_daylight_saving(seconds, zero), zero, "local")
        local = zero + np.floor(seconds)
        moved = to_utc(local, zone, self._latest) - local
        self._latest = max(self._latest, float(np.nanmax(local)))
        return Ticks(seconds + moved, zero, "utc")

    def _without_daylight_saving(self, seconds: Array, zero: float) -> Array:
        """Takes out a jump of an hour at a moment when clocks are changed."""
        joined = np.concatenate([self._recent, seconds])
        steps = np.diff(joined, prepend=joined[0])
        usual = float(np.median(steps[1:])) if len(steps) > 1 else 0.0
        changes = np.zeros(len(joined))
        jumps = np.flatnonzero(np.abs(steps - usual) > HOUR / 2)
        for row in jumps[jumps >= max(len(self._recent), 1)]:
            changes[row] = daylight_saving(zero + joined[row - 1], zero + joined[row], usual)
            if changes[row]:
                when = np.datetime64(int(zero + joined[row]), "s")
                guess = Finding("daylight_saving", values={"date": str(when)}, severity="repaired")
                self.reader.warn(self.channels, guess)
        shifts = (self._shift + np.cumsum(changes))[len(self._recent) :]
        self._recent = joined[-100:]
        self._shift = float(shifts[-1])
        return seconds - shifts


def _short_year_leads(cells: Array) -> bool:
    """Whether dates such as 24/03/15 start with the year, as they do if their last number is the first to change."""
    if not re.match(r"\s*\d\d[-/.]\d\d[-/.]\d\d[ T]", cells[0]):
        return False
    dates = np.char.strip(cells).astype("U8")
    changed = dates[dates != dates[0]]
    if not changed.size:
        return False
    before = re.findall(r"\d+", dates[0])
    after = re.findall(r"\d+", changed[0])
    is_new_year = before[1:] == ["12", "31"] and after[1:] == ["01", "01"]
    return is_new_year or (before[:1] == after[:1] and before[2:] != after[2:])


def seconds_per(unit: str) -> float | None:
    """None if it is no unit of time."""
    if unit.strip().lower() == "d":
        return DAY
    if not re.search(r"^(n|u|µ|μ|m|nano|micro|milli)?s|^(min|h|d|week)", unit.strip("([ ").lower()):
        return None  # Spares loading pint.
    found = parse_unit(unit)
    return found.factor if found and found.si == "s" else None


def _unit_in_name(name: str) -> str:
    """`ms` for `time_ms`, `Timestamp (unix ms)` or `timeMs`."""
    if name.lower() == "sampletimefine":
        return "us"
    if name.lower() == "datenum":
        return "d"
    last = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name.strip("()[] "))[-1]
    unit = common_unit(last)
    return last if (unit and unit.si == "s") or (last == "d" and name != last) else ""


def _typical_step(cells: Array) -> float:
    """The mean step apart from jumps, which is also right for a clock that repeats its values."""
    steps = np.diff(cells.astype(np.int64 if cells.dtype.kind != "f" else float)).astype(float)
    moving = steps[steps > 0]
    return float(steps[(steps >= 0) & (steps < 2.5 * np.median(moving))].mean()) if moving.size else 0.0


def _epoch_day(number: float) -> float | None:
    """The first day of 1970 in the count of days in which `number` is a likely date."""
    return next((day for day in _DAY_NUMBERS if _DAYS_RANGE[0] < number - day < _DAYS_RANGE[1]), None)


def _windows_epoch(ticks: float) -> int | None:
    """The start of the count of tenths of microseconds in which `ticks` is a date in this century."""
    return next((epoch for epoch in _WINDOWS_EPOCHS if 9e8 < ticks * _WINDOWS_TICK - epoch < 4e9), None)


def _is_round_as_days(step: float) -> bool:
    """Whether a step is a round number of seconds if it counts days, and no usual one if it counts seconds."""
    seconds = step * DAY
    is_round = [abs(float(f"{value:.3g}") / value - 1) < 1e-6 for value in (seconds, step)]
    return is_round == [True, False] and not _is_standard(step)


def _is_standard(step: float) -> bool:
    return abs(standard_step(step) / step - 1) < 2e-3


def _skips_from_59_to_100(cells: Array, step: float) -> bool:
    """Whether numbers are the digits of a time of day, as 100059 and 100100 are."""
    if cells[0] < 100 or step > 20 or not (cells % 100 < 60).all():
        return False
    return bool((np.abs(np.diff(cells.astype(float)) - step - 40) < step / 2).any())
