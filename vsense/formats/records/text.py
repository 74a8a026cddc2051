"""CSV and other delimited text, as loggers and spreadsheets write it."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from vsense.files import encoding_of
from vsense.formats.records.base import FileOptions
from vsense.formats.records.cells import NUMBER, is_comment, is_value, to_number, uncommented
from vsense.formats.records.excerpt import excerpt
from vsense.formats.records.header import Row
from vsense.formats.records.rows import RowParser, Rows
from vsense.formats.records.stamps import is_stamp
from vsense.formats.records.table import BLOCK_LINES, HEAD_LINES, TabularReader
from vsense.formats.units import is_unit
from vsense.statespace.arrays import Array

SEPARATORS = "\t;|,"
FEW_LINES = 64
"""A block that the fast parser refuses is halved down to this size, so that one odd row does not slow all."""
SHORT_HEAD = 160
"""So many lines show the layout, if the rest are plain numbers and stamps between commas."""
STAMP_LENGTH = 48

_PADDING = "\r\n\ufeff\x1a\0"
_GLUED = re.compile(r"(?<=\d)(?=-\d*\.\d)|(?<=\d)(?=\*{3})|(?<=\*{3})(?=[-\d])")
"""Where Fortran's fixed widths leave no space between two cells."""
_LIST_OF_NAMES = re.compile(r"^(columns|fields|variables) *[:=] *(?=[^\s\d,;])", re.IGNORECASE)
"""What some programs write before the names, in no column of its own."""


class Text(TabularReader):
    """Its encoding, separator and decimal mark are found from its first lines."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        self._is_text = False
        self._unlabelled: dict[str, str] = {}
        """A first sample that has the labels of an outer index before it, and the same without them."""
        with self.decoding("readable"), path.open("rb") as raw:
            self.encoding = options.encoding or encoding_of(raw.read(2**18))
        with self.open() as file:
            head = list(islice(file, self.head_lines))
        if any("\0" in line.strip(_PADDING) for i, line in enumerate(head) if not self.skips(i)):
            raise self.error("this is not a text file, and its suffix is not one of a format that vsense reads")
        self._is_text = True
        self.read_head(head)

    def read_head(self, head: list[str]) -> None:
        """Find the channels from the file's first lines."""
        kept = _with_quotes_closed(["\n" if self.skips(i) else line for i, line in enumerate(head)])
        top = self.head_lines - HEAD_LINES
        self.separator = self.options.separator or _separator(kept[top:] or kept)
        self.spaced = self.separator == " "
        self._unlabelled = _without_outer_labels(kept[top:]) if self.spaced else {}
        later = "".join(kept[top + SHORT_HEAD // 2 :])
        if self.separator == "," and not re.search(r"[^-+.,:\deTZ \n]", later):
            kept = kept[: top + SHORT_HEAD]
        rows = [self.cells(head[i] if self.skips(i) else line) for i, line in enumerate(kept)]
        if self.options.columns is None:
            self._require_plain_commas(kept, [[""] if self.skips(i) else row for i, row in enumerate(rows)])
        self.lay_out(rows, lambda index: self._header_cells(kept[index], kept[(top + 3 * len(kept)) // 4]))

    def seen(self, line: int | None) -> str:
        if not self._is_text:
            return ""
        first = self.layout.first + 1 if hasattr(self, "layout") else None
        with self.open() as file:
            return excerpt(file, first, line)

    def open(self) -> TextIO:
        try:
            return self.path.open(encoding=self.encoding, errors="replace")
        except LookupError:
            raise self.error(f"unknown encoding '{self.encoding}'") from None

    def cells(self, line: str) -> Row:
        return _split(self._unlabelled.get(line, line).strip(_PADDING), self.separator)

    def parsed(self, parser: RowParser) -> Iterator[Rows]:
        with self.open() as file:
            number = self.layout.first + 1
            for _ in islice(file, self.layout.first):
                pass
            while lines := list(islice(file, BLOCK_LINES)):
                if number + len(lines) - 1 not in parser.unwanted:
                    self._require_whole(lines[-1], number + len(lines) - 1)
                yield self.parse_lines(parser, lines, number)
                number += len(lines)
        parser.finish()

    def parse_lines(self, parser: RowParser, lines: list[str], number: int) -> Rows:
        """The samples in consecutive lines, of which the first has the given number."""
        parts = [part for part in self._parts(parser, lines, number) if len(part.lines)]
        if len(parts) < 2:
            return parts[0] if parts else parser.parse([], [])
        return Rows(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    def _parts(self, parser: RowParser, lines: list[str], number: int) -> Iterator[Rows]:
        skips = any(number <= line < number + len(lines) for line in parser.unwanted)
        rows = None if skips else self._plain(parser, lines, number)
        if rows is not None:
            parser.resume()
            yield rows
        elif len(lines) <= FEW_LINES:
            yield parser.parse(map(self.cells, lines), range(number, number + len(lines)))
        else:
            size = max(len(lines) // 16, FEW_LINES)
            for start in range(0, len(lines), size):
                yield from self._parts(parser, lines[start : start + size], number + start)

    def _plain(self, parser: RowParser, lines: list[str], number: int) -> Rows | None:
        """The fast path, for nothing but full rows of plain numbers. None if the lines hold anything else."""
        text = "".join(lines)
        if not self.spaced and text.count(self.separator) != len(lines) * (self.layout.width - 1):
            return None
        if self.decimal == "," and "," in text:
            # With a decimal comma a point marks thousands, unless it is in a date.
            if self.separator == "," or "." in re.sub(r"\d\d?\.\d\d?\.\d{2,4}", "", text):
                return None
            lines = text.replace(",", ".").split("\n")[: len(lines)]
        table = self._loaded(parser, lines)
        if table is None and not self.spaced and len(self.separator) == 1:
            table = self._loaded(parser, self._with_nan(lines))
        if table is None or len(table) != len(lines):
            return None
        times: Array = table["times"][:, 0] if parser.clock else np.zeros(0)
        for part in range(1, len(parser.clock)):
            times = np.char.add(np.char.add(np.char.strip(times), " "), np.char.strip(table["times"][:, part]))
        if parser.stamped:
            times = times.astype(f"U{max(np.char.str_len(times).max(), 1)}")
            # Comments and summaries start with a sign or a letter, which few stamps do.
            odd = times[~np.char.isdigit(times.astype("U1"))]
            if not all(is_stamp(cell.strip()) for cell in odd.tolist()):
                return None
        elif not np.isfinite(times).all() or (self.layout.columns[0].kind == "text" and not parser.clock):
            return None
        return Rows(table["values"], times, np.arange(number, number + len(lines)))

    def _with_nan(self, lines: list[str]) -> list[str]:
        """The lines with NaN in the empty cells after the first."""
        twice = self.separator * 2
        filled = f"{self.separator}nan{self.separator}"
        open_ends = self.separator, self.separator + "\n"
        changed = lines.copy()
        for i, line in enumerate(lines):
            if twice in line or line.endswith(open_ends):
                closed = line.rstrip("\n") + self.separator
                changed[i] = closed.replace(twice, filled).replace(twice, filled)[:-1]
        return changed

    def _loaded(self, parser: RowParser, lines: list[str]) -> Array | None:
        fields = [("values", float, (len(parser.channels),))]
        fields += [("times", f"U{STAMP_LENGTH}" if parser.stamped else float, (len(parser.clock),))]  # type: ignore[list-item]
        used = [column.index for column in (*parser.channels, *parser.clock)]
        if self.spaced and any(len(line.split()) != self.layout.width for line in lines):
            return None
        if not {line[:1] for line in lines}.isdisjoint("#%/!"):
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                delimiter = None if self.spaced else self.separator
                return np.loadtxt(lines, fields, None, delimiter, usecols=used, ndmin=1, quotechar='"')
        except (ValueError, TypeError):
            return None

    def _require_whole(self, last: str, number: int) -> None:
        row = self.cells(last)
        cut_stamp = len(row) == 1 and self.layout.width > 1 and re.fullmatch(r"\d[\d:/T. -]*", row[0])
        if not last.endswith("\n") and len(row) < self.layout.width and (is_value(row[0]) or cut_stamp):
            several_clocks = len({self.clock_of(name) for name in self.units}) > 1
            if not several_clocks:
                raise self.error("the file is truncated: its last row stops short", number)

    def _require_plain_commas(self, head: Sequence[str], rows: Sequence[Row]) -> None:
        """Refuse commas that separate the cells and mark their decimals as well."""
        if self.separator != "," or self.options.separator or self.options.decimal or not rows:
            return
        first = next((i for i, row in enumerate(rows) if len(row) > 1 and all(map(is_value, row))), 0)
        names = next((row for row in reversed(rows[:first]) if any(row)), [])
        whole_numbers = not re.search(r"[.:]", "".join(head[first:]))
        if whole_numbers and 0 < 2 * len(names) <= len(rows[first]) and not re.search(r"\s\S+\s", names[0]):
            raise self.error("its commas may be decimal marks; set record.separator and record.decimal")

    def _header_cells(self, line: str, sample: str) -> list[Row]:
        """The ways in which a line above the samples can be split, the likeliest first. `sample` is one of them."""
        bare = uncommented(line.strip(_PADDING))
        bare = _LIST_OF_NAMES.sub("", bare)
        if bare.startswith(self.separator) and not self.spaced and line.startswith("#" + self.separator):
            return [["#", *_split(bare, self.separator)[1:]], _split(bare, self.separator)[1:]]
        ways = [] if self.spaced else [_split(bare, self.separator)]
        if ways and bare.startswith('"# '):  # A spreadsheet has quoted the mark of a comment with the first name.
            ways[0][0] = uncommented(ways[0][0])
        # A script that writes its own header, as a comment, often separates it otherwise than the samples.
        if not self.spaced and (len(ways[0]) > 1 or bare == line.strip(_PADDING)):
            return ways
        ways += [_split(bare, mark) for mark in SEPARATORS if mark in bare]
        if "|" in bare.split() and self.separator != "|":  # Split at its spaces, the bars would be names.
            return ways
        gaps = set(re.findall(r"\s{2,}", bare.strip())) if '"' not in bare else set()
        if gaps:
            ways.append(re.split(r"\s{2,}|\t", bare.strip()))
        # Where one run of spaces sets apart the cells of header and samples alike, a single space is part of a name.
        if not gaps or gaps != set(re.findall(r"\s{2,}", sample.strip())) or len(gaps) > 1:
            ways.append(_with_units_attached(_split(bare, " ")))
        if bare.rstrip().endswith((")", "]")):  # Each name ends with its unit.
            ways.append(re.split(r"(?<=[)\]])\s+", bare.strip()))
        ways.sort(key=lambda way: any(map(_is_bracketed, way[1:])) and not _is_bracketed(way[0]))
        return [*ways, *([""] * _unheaded(line, sample) + way for way in ways)]


def _unheaded(line: str, sample: str) -> int:
    """How many first cells of a sample end before a header that is aligned with it starts, as pandas' index does."""
    if len(line.rstrip()) != len(sample.rstrip()):
        return 0
    indent = len(line) - len(line.lstrip(" "))
    return sum(cell.end() < indent for cell in re.finditer(r"\S+", sample))


def _without_outer_labels(lines: list[str]) -> dict[str, str]:
    """pandas prints the outer levels of an index in the first row only, and leaves their place blank below it."""
    for line, following, third in zip(lines[:FEW_LINES], lines[1:], lines[2:], strict=False):
        margin = len(following) - len(following.lstrip(" "))
        cells = line[margin:].split()
        is_aligned = len(line) == len(following) and len(cells) == len(following.split())
        has_label = line[:margin].strip() and line[margin - 1] == " " and not is_comment(line.split())
        if is_aligned and has_label and all(map(is_value, cells)) and _start_a_clock(cells, following, third):
            return {line: " " * margin + line[margin:]}
    return {}


def _start_a_clock(cells: Row, *lines: str) -> bool:
    """Whether some cells begin as the samples in the lines below do, and so are no row of gains or offsets."""
    firsts = [*cells[:1], *(cell for line in lines for cell in line.split()[:1])]
    if len(firsts) <= len(lines) or not all(map(NUMBER.fullmatch, firsts)):
        return bool(cells) and all(map(is_stamp, firsts))
    steps = np.diff([to_number(cell, ".") or 0.0 for cell in firsts])
    return bool(np.ptp(steps) < 0.1 * steps.min())


def _split(line: str, separator: str) -> Row:
    if separator == " ":
        line = " ".join(_GLUED.sub(" ", line).split())
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit() and len(separator) == 1:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _with_quotes_closed(head: list[str]) -> list[str]:
    """The lines, where a heading that a spreadsheet broke within its quotes is on one. Empty lines keep the count."""
    lines = list(head)
    for i in range(min(len(lines), FEW_LINES)):
        if lines[i].count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', lines[i]):
            ends = (
                k for k in range(i + 1, min(i + FEW_LINES, len(lines))) if "".join(lines[i : k + 1]).count('"') % 2 == 0
            )
            end = next(ends, i)
            lines[i : end + 1] = [" ".join(line.strip("\n") for line in lines[i : end + 1]) + "\n", *["\n"] * (end - i)]
    return lines


def _is_bracketed(cell: str) -> bool:
    return cell.startswith(("(", "["))


def _with_units_attached(words: Row) -> Row:
    """The words of a header as cells: 'acc (g)', 'moment [kN m]' and 'Weg in mm' are one each."""
    only_units = _is_bracketed(words[0])
    cells: Row = []
    for i, word in enumerate(words):
        previous = cells[-1] if cells else ""
        unclosed = previous.count("(") + previous.count("[") > previous.count(")") + previous.count("]")
        worded = (word == "in" and any(is_unit(unit, thorough=False) for unit in words[i + 1 : i + 2])) or (
            previous.endswith(" in")
        )
        if cells and (unclosed or worded or (_is_bracketed(word) and not only_units)):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _separator(head: Sequence[str]) -> str:
    """The mark that most of the later lines with digits hold; a space for white space."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', head[0]) if head else None
    if declared:
        return declared[1]
    lines = [re.sub(r'"[^"]*"', "x", line) for line in head if re.search(r"\d", line)]
    numbered = [line for line in lines if re.match(r"\s*[-+.\d]", line)]
    lines = numbered if len(numbered) >= 3 else lines
    lines = lines[len(lines) // 2 :][:100]
    mark = next((mark for mark in SEPARATORS if 2 * sum(mark in line for line in lines) > len(lines)), " ")
    if mark == "," and all(re.fullmatch(r"\s*(-?\d+(,\d+)?([eE][+-]?\d+)?\s+){2,}", line + " ") for line in lines):
        return " "  # Numbers with decimal commas, set apart by spaces.
    if mark == "\t" and Counter(len(line.split()) > line.count("\t") + 1 for line in lines)[False] == 0:
        return " " if all(re.fullmatch(r"[-+.\deE\s]*\.\d+ +[-+.\d][-+.\deE\s]*", line) for line in lines) else mark
    return mark
