"""Find a table's clock and make sure that it ticks evenly."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from vsense import limits
from vsense.formats.records.base import Reader
from vsense.formats.units import parse_unit
from vsense.statespace.arrays import Array

_NAME = re.compile(
    r"(?:(?:elapsed|relative|sample)?[ _]?time(?:[ _]?(?:stamp|domain|vector))?|date[ _/]?time"
    r"|t|tid|tijd|zeit|temps|tiempo|seconds|x_value)"
    r"(?:[ _/]+(?:in )?(?P<unit>s|sec|seconds|ms|us|µs|ns|min|h|utc))?|(?P<xsens>sampletimefine)",
    re.IGNORECASE,
)


def find_clock(reader: Reader, names: Sequence[str], stamped: Sequence[str] = ()) -> str | None:
    """The clock's column. `stamped` are the columns that hold dates or times of day."""
    chosen = reader.options.time
    if chosen is False:
        return None
    if chosen is not None and chosen not in names:
        raise reader.error(f"there is no time column '{chosen}'; the columns are: {', '.join(names)}")
    return chosen or next(iter([*filter(_NAME.fullmatch, names), *stamped[-1:]]), None)


def seconds_per_tick(reader: Reader, name: str, unit: str) -> float:
    match = _NAME.fullmatch(name)
    implied = ("us" if match["xsens"] else (match["unit"] or "").lower().removesuffix("utc")) if match else ""
    found = parse_unit(reader.options.time_unit or unit or implied or "s")
    if found is None or found.si != "s":
        raise reader.error(f"the clock '{name}' is in '{unit}', which is no unit of time; set record.time_unit")
    return found.factor


def given_step(reader: Reader) -> float:
    if reader.options.dt is None:
        raise reader.error("found no clock; name its column with record.time, or give the step with record.dt")
    return reader.options.dt


class ClockCheck:
    """Follows a clock in seconds, block by block. Rounding and jitter below half a step are accepted."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.count, self.first, self.last = reader, 0, 0.0, 0.0

    def feed(self, time: Array, lines: Array | None = None) -> Array:
        """Returns each sample's place in the block, which skips lost samples if those are allowed."""
        joined = min(self.count, 1)

        def fail(row: Any, cause: str) -> Exception:
            row = max(int(row) - joined, 0)
            return self.reader.error(f"{cause} (sample {self.count + row + 1})", None if lines is None else lines[row])

        time = np.concatenate([[self.last] * joined, time])
        if np.isnan(time).any():
            raise fail(np.argmax(np.isnan(time)), "the clock has no value")
        steps = np.diff(time)
        if (steps <= 0).any():
            if steps[row := np.argmax(steps <= 0)] < 0:
                raise fail(row + 1, f"the clock runs backwards by {-steps[row]:.6g} s")
            raise fail(
                row + 1, "the clock repeats a time; if it is only too coarse, set record.time: false and record.dt"
            )
        places = np.arange(len(time))
        if steps.size:
            usual = (self.last - self.first) / (self.count - 1) if self.count > 1 else float(np.median(steps))
            ticks = np.ones(len(steps))
            if self.reader.options.lost_samples == "gaps":
                ticks = np.maximum(np.round(steps / usual), 1)
                limits.require("samples", ticks.sum())
            if (jumps := np.abs(steps - ticks * usual) > 0.6 * usual).any():
                cause = f"the clock jumps by {steps[np.argmax(jumps)]:.6g} s, not {usual:.6g} s"
                raise fail(np.argmax(jumps) + 1, f"{cause}; record.lost_samples: gaps takes what is missing for gaps")
            places = np.append(0, np.cumsum(ticks)).astype(int)
            dt = usual if self.count > len(time) else (time[-1] - time[0]) / places[-1]
            off = np.abs(time - time[0] - dt * places)
            if off.max() > dt * (1 if joined else 0.5) or abs(dt - usual) * joined * places[-1] > 2 * dt:
                raise fail(np.argmax(off), "the sampling rate changes: the clock drifts off an even one")
        if len(time):
            self.first, self.last = self.first if joined else time[0], time[-1]
            self.count += places[-1] + 1 - joined
        return places[joined:] - joined

    def step(self) -> float:
        if self.count < 2:
            raise self.reader.error("a record needs at least two samples")
        return agreed_step(self.reader, float(f"{(self.last - self.first) / (self.count - 1):.12g}"))


def even_step(reader: Reader, time: Array) -> float:
    """The step of a whole clock in seconds, in a format whose rows cannot be moved apart."""
    check = ClockCheck(reader)
    check.feed(time)
    if check.count != len(time):
        raise reader.error("the clock jumps, and lost_samples applies to tables only")
    return check.step()


def require_no_spectrum(reader: Reader, name: str, unit: str) -> None:
    """`name` heads what would be the clock."""
    if re.fullmatch(r"freq(uency|uenz)?([ _]?hz)?|hz", name, re.IGNORECASE) or unit.lower() in ("hz", "khz"):
        raise reader.error(f"it runs over '{name}', so it is a spectrum and no time record")


def agreed_step(reader: Reader, dt: float) -> float:
    given = reader.options.dt
    if given is not None and abs(given / dt - 1) > 1e-3 and reader.options.time is not False:
        raise reader.error(f"its step is {dt:.6g} s, but record.dt says {given:.6g} s; record.time: false overrides it")
    return given or dt
