"""Rows of cells under a header: what text files and spreadsheets share."""

import re
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vsense.formats.records.base import Reader, Series
from vsense.formats.records.clock import ClockCheck, find_clock, given_step, require_no_spectrum, seconds_per_tick
from vsense.formats.records.layout import MISSING, NUMBER, Layout, is_value
from vsense.statespace.arrays import Array


class Block(NamedTuple):
    values: Array
    lines: Array
    """Each row's line in the file."""
    stamps: list[str]


class Table(Reader):
    decimal = "."

    def adopt(self, layout: Layout | None) -> None:
        if layout is None:
            raise self.error("found no rows of numbers")
        self.layout, self.clock = layout, find_clock(self, list(layout.columns), layout.stamped)
        if self.clock is None and layout.units:
            require_no_spectrum(self, *next(iter(layout.units.items())))
        self.units = {name: unit for name, unit in layout.units.items() if name not in [self.clock, *layout.stamped]}

    @abstractmethod
    def blocks(self, columns: Sequence[int], stamps: int | None) -> Iterator[Block]:
        """The numbers in `columns`, and the text in the column `stamps`."""

    def groups(self) -> list[list[str]]:
        return [list(self.units)]

    def read(self, names: Sequence[str]) -> dict[str, Series]:
        parts: list[Array] = []
        dt = self.stream(names, parts.append)
        return {
            name: Series(values, dt, self.units[name])
            for name, values in zip(names, np.concatenate(parts).T, strict=True)
        }

    def stream(self, names: Sequence[str], take: Callable[[Array], object]) -> float:
        if twice := self.layout.repeated.intersection(names):
            raise self.error(f"two columns are named '{min(twice)}'")
        clock = self.layout.columns[self.clock] if self.clock else None
        stamped, columns = self.clock in self.layout.stamped, [self.layout.columns[name] for name in names]
        columns += [clock] if clock is not None and not stamped else []
        check, previous = ClockCheck(self), list[str]()
        for values, lines, stamps in self.blocks(columns, clock if stamped else None):
            if not len(values):
                continue
            if self.clock is None:
                self.unclocked_step()
                if (steps := np.diff(lines)).size and (uneven := steps != steps.min()).any():
                    cause = "without a clock, an empty row may be a lost sample; remove it or write NaN"
                    raise self.error(cause, lines[np.argmax(uneven)] + 1)
                take(values)
                continue
            if stamped:
                time = (
                    check.last
                    + self._seconds(previous + stamps, np.append(lines[: len(previous)], lines))[len(previous) :]
                )
                previous = stamps[-1:]
            else:
                time = values[:, -1] * seconds_per_tick(self, self.clock, self.layout.units[self.clock])
            places = check.feed(time, lines)
            spread = np.full((places[-1] + 1, len(names)), np.nan)
            spread[places] = values[:, : len(names)]
            take(spread)
        return check.step() if self.clock else self.unclocked_step()

    def unclocked_step(self) -> float:
        return given_step(self)

    def parse(self, rows: Sequence[Sequence[str]], lines: Array, columns: Sequence[int], stamps: int | None) -> Block:
        """Cell by cell, skipping empty rows and comments."""
        width, values, kept, texts = self.layout.width, [], [], []
        for row, line in zip(rows, lines.tolist(), strict=True):
            if not any(row) or (row[0].startswith(("#", "%", "//")) and row[0].lower() not in MISSING):
                continue
            if any(row[width:]) or len(row) <= max(*columns, stamps or 0, 0):
                cause = (
                    "the row is cut short" if is_value(row[0]) and len(row) < width else f"'{row[0][:40]}' starts it"
                )
                raise self.error(f"this row has {len(row)} cells, not {width}; {cause}", line)
            values.append([self._number(row[i], i, line) for i in columns])
            kept.append(line)
            if stamps is not None:
                texts.append(row[stamps])
        return Block(np.reshape(values, (len(kept), len(columns))), np.array(kept, int), texts)

    def _number(self, cell: str, column: int, line: int) -> float:
        if cell.lower() in MISSING:
            return np.nan
        text, group = (
            cell.replace("−", "-").lower().replace("d", "e"),
            "[" + ",."[self.decimal == ","] + "' \xa0\u202f]",
        )
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+([{self.decimal}]\d*)?", text):
            text = re.sub(group, "", text)
        if NUMBER.fullmatch(cell) and not re.search(group, text):
            try:
                value = float(text.replace(",", "."))
            except ValueError:
                value = np.nan
            if np.isfinite(value):
                return value
        name = next(name for name, i in self.layout.columns.items() if i == column)
        mark = f" with '{self.decimal}' as the decimal mark" if NUMBER.fullmatch(cell) else ""
        raise self.error(f"'{cell[:40]}' in the column '{name}' is not a number{mark}", line)

    def _seconds(self, stamps: list[str], lines: Array) -> Array:
        """From the first stamp. Of the two orders of day and month, the one that keeps the clock even is right."""
        import pandas as pd

        text = pd.Series(stamps).str.replace(",", ".")
        if not re.search(r"\d[-/.]\d+[-/.]\d", stamps[0]):
            clock = pd.to_datetime("2000-01-01 " + text, format="mixed", errors="coerce", utc=True)
            seconds = (clock - clock.iloc[0]).dt.total_seconds().to_numpy()
            readings = [seconds + 86400 * np.cumsum(np.diff(seconds, prepend=0) < -43200)]  # Past midnight.
        else:
            iso = re.match(r"\d{4}", stamps[0])
            with warnings.catch_warnings(action="ignore"):
                clocks = [
                    pd.to_datetime(
                        text,
                        format="ISO8601" if iso and "-" in stamps[0][:5] else "mixed",
                        dayfirst=first,
                        errors="coerce",
                        utc=True,
                    )
                    for first in ([False] if iso else [False, True])
                ]
            readings = [(clock - clock.iloc[0]).dt.total_seconds().to_numpy() for clock in clocks]
        seconds = min(readings, key=lambda found: np.nan_to_num(np.ptp(np.diff(found, prepend=0)), nan=np.inf))
        if np.isnan(seconds).any():
            row = int(np.argmax(np.isnan(seconds)))
            raise self.error(f"'{stamps[row][:40]}' is not a time", lines[row])
        return np.asarray(seconds)
