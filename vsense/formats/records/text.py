"""CSV and other delimited text, as loggers and spreadsheets write it."""

import csv
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from vsense.files import encoding_of
from vsense.formats.records.base import FileOptions
from vsense.formats.records.layout import NUMBER, find_layout, is_value
from vsense.formats.records.table import Block, Table
from vsense.statespace.arrays import Array

HEAD_LINES = 1000
BLOCK_LINES = 50_000


class Text(Table):
    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        with path.open("rb") as raw:
            self.encoding = options.encoding or encoding_of(raw.read(2**18))
        with self._open() as file:
            head = list(islice(file, HEAD_LINES))
        if any("\0" in line.rstrip("\0") for line in head):
            raise self.error("this is not a text file, and its suffix is not one of a format that vsense reads")
        self.separator = options.separator or _separator(head)
        rows = [self._cells(line) for line in head]
        self.adopt(find_layout(rows))
        self.decimal = options.decimal or self._decimal(rows[self.layout.first :])
        names = next((row for row in reversed(rows[: self.layout.first]) if any(row)), [])
        guessed = self.separator == "," and not (options.separator or options.decimal)
        if guessed and 0 < 2 * len(names) <= self.layout.width and "." not in "".join(head[self.layout.first :]):
            raise self.error("its commas may be decimal marks; set record.separator and record.decimal")

    def _open(self) -> TextIO:
        try:
            return self.path.open(encoding=self.encoding, errors="replace")
        except LookupError:
            raise self.error(f"unknown encoding '{self.encoding}'") from None

    def _cells(self, line: str) -> list[str]:
        line = line.strip("\r\n\ufeff\x1a\0")
        if self.separator == " ":
            line = " ".join(line.split())
        cells = line.split(self.separator)
        if '"' in line and len(line) < csv.field_size_limit() and len(self.separator) == 1:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def _decimal(self, rows: Sequence[Sequence[str]]) -> str:
        numbers = [cell for row in rows for cell in row if NUMBER.fullmatch(cell)]
        commas, points = ([cell for cell in numbers if mark in cell] for mark in ",.")
        if both := next((cell for cell in commas if "." in cell), None):
            return "," if both.rindex(",") > both.rindex(".") else "."
        if commas and all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
            raise self.error(f"the comma in '{commas[0]}' may mark decimals or thousands; set record.decimal")
        return "," if len(commas) > len(points) else "."

    def blocks(self, columns: Sequence[int], stamps: int | None) -> Iterator[Block]:
        with self._open() as file:
            number = self.layout.first + 1
            for _ in islice(file, self.layout.first):
                pass
            while lines := list(islice(file, BLOCK_LINES)):
                numbers = np.arange(number, number + len(lines))
                if stamps is None and (values := self._plain(lines, columns)) is not None:
                    yield Block(values, numbers, [])
                else:
                    rows = [self._cells(line) for line in lines]
                    if not lines[-1].endswith("\n") and len(rows[-1]) < self.layout.width and is_value(rows[-1][0]):
                        raise self.error("the file is truncated: its last row stops short", int(numbers[-1]))
                    yield self.parse(rows, numbers, columns, stamps)
                number += len(lines)

    def _plain(self, lines: list[str], columns: Sequence[int]) -> Array | None:
        """The fast path, for a block of nothing but full rows of numbers."""
        spaced = self.separator == " "
        if not spaced and "".join(lines).count(self.separator) != len(lines) * (self.layout.width - 1):
            return None
        if self.decimal == ",":
            if self.separator == "," or any("." in line for line in lines):
                return None
            lines = [line.replace(",", ".") for line in lines]
        try:
            with warnings.catch_warnings(action="ignore"):
                delimiter, used = (None, None) if spaced else (self.separator, list(columns))
                values = np.loadtxt(lines, delimiter=delimiter, usecols=used, ndmin=2, comments=None)
        except (ValueError, TypeError):
            return None
        if len(values) != len(lines) or np.isinf(values).any() or (spaced and values.shape[1] != self.layout.width):
            return None
        return values[:, columns] if spaced else values


def _separator(head: Sequence[str]) -> str:
    if head and (declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0])):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', "", line) for line in head if re.search(r"\d", line)]
    lines = lines[len(lines) // 2 :]
    return next((mark for mark in "\t;|," if 2 * sum(mark in line for line in lines) > len(lines)), " ")
