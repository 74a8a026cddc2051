"""Find a table's clock and make sure that it ticks evenly."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from vsense.records.formats.base import Reader
from vsense.records.units import parse_unit
from vsense.statespace.arrays import Array

_NAME = re.compile(
    r"(?:(?:elapsed|relative|sample)?[ _]?time(?:[ _]?stamp)?|date[ _/]?time"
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


def even_step(reader: Reader, time: Array, line: Callable[[int], int | None] = lambda row: None) -> float:
    """The sampling step of a clock in seconds. Rounding and jitter below half a step are accepted."""

    def fail(row: int, cause: str) -> Exception:
        return reader.error(f"{cause} (sample {row + 1})", line(row))

    if len(time) < 2:
        raise reader.error("a record needs at least two samples")
    if np.isnan(time).any():
        raise fail(int(np.argmax(np.isnan(time))), "the clock has no value")
    steps = np.diff(time)
    if (steps <= 0).any():
        row = int(np.argmax(steps <= 0))
        if steps[row] < 0:
            raise fail(row + 1, f"the clock runs backwards by {-steps[row]:.6g} s")
        raise fail(row + 1, "the clock repeats a time; if it is only too coarse, set record.time: false and record.dt")
    usual, dt = float(np.median(steps)), float(time[-1] - time[0]) / len(steps)
    if (jumps := np.abs(steps - usual) > 0.6 * usual).any():
        row = int(np.argmax(jumps))
        raise fail(row + 1, f"the clock jumps by {steps[row]:.6g} s, not {usual:.6g} s; give lost samples empty cells")
    if (off := np.abs(time - time[0] - dt * np.arange(len(time)))).max() > 0.5 * dt:
        raise fail(int(np.argmax(off)), f"the sampling rate changes: the clock is {off.max():.3g} s off an even one")
    return agreed_step(reader, float(f"{dt:.12g}"))


def agreed_step(reader: Reader, dt: float) -> float:
    given = reader.options.dt
    if given is not None and abs(given / dt - 1) > 1e-3 and reader.options.time is not False:
        raise reader.error(f"its step is {dt:.6g} s, but record.dt says {given:.6g} s; record.time: false overrides it")
    return given or dt
