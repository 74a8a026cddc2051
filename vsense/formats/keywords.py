"""The syntax of Abaqus's and CalculiX's input decks: keywords, their parameters and their data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from vsense.errors import InputError
from vsense.files import read_text
from vsense.statespace.arrays import Array

_FIELD = re.compile(r'(?:"[^"]*"|[^,])+')
_PARAMETERS = re.compile(r"[a-z].*=|(generate|internal|unsorted|no rotation|perturbation)\s*(,|$)", re.IGNORECASE)
_INPUT = re.compile(r'^[ \t]*\*(?!\*)(?:.*,[ \t\r]*\n)*?.*?\binput\s*=\s*("[^"]*"|[^,\r\n]*)', re.I | re.M)


def folded(name: str) -> str:
    """A name as Abaqus compares it: without case, blanks or quotes."""
    return re.sub(r'[\s"*]', "", name).lower()


@dataclass
class Keyword:
    """A line that starts with a star, and the data under it."""

    title: str
    """As written, such as `*Solid Section`."""
    parameters: dict[str, str]
    """By folded name. One without a value has ''."""
    where: str
    """The file and the line."""
    lines: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return folded(self.title)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}, {self.title}: {message}")

    def parameter(self, name: str) -> str:
        """The value of a parameter that must be there."""
        if not self.parameters.get(folded(name)):
            raise self.error(f"{name}= is missing")
        return self.parameters[folded(name)]

    def rows(self) -> list[list[str]]:
        """Each data line's fields. Blank ones are kept, except at the line's end."""
        return [[word.strip().strip('"') for word in line.rstrip(", \t").split(",")] for line in self.lines]

    def number(self, word: str) -> float:
        """A blank field is zero."""
        try:
            value = float(word.lower().replace("d", "e") or 0)
        except ValueError:
            value = np.nan
        if not np.isfinite(value):
            raise self.error(f"'{word}' is not a number")
        return value

    def numbers(self) -> list[list[float]]:
        return [[self.number(word) for word in row] for row in self.rows()]

    def integers(self) -> Array:
        """All the fields in one array, wherever the lines break."""
        try:
            return np.array(" ".join(self.lines).replace(",", " ").split(), int)
        except (ValueError, OverflowError) as error:
            raise self.error(f"whole numbers are expected ({error})") from None


def read_keywords(path: Path) -> list[Keyword]:
    """The deck's keywords in order, with included files in their place."""
    keywords: list[Keyword] = []
    for item in _items(path, (path,)):
        if isinstance(item, Keyword):
            keywords.append(item)
        elif keywords:
            keywords[-1].lines.append(item)
    return keywords


def _items(path: Path, chain: tuple[Path, ...]) -> Iterator[Keyword | str]:
    """Keywords and data lines. `chain` holds the files that are being read, from the outermost."""
    lines = enumerate((line.strip() for line in read_text(path).splitlines()), 1)
    meaningful = [(number, line) for number, line in lines if line and not line.startswith("**")]
    meaningful.reverse()
    while meaningful:
        number, line = meaningful.pop()
        if not line.startswith("*"):
            yield line
            continue
        # A comma at the end continues the parameters, but some programs leave one before the data.
        while line.endswith(",") and meaningful and _PARAMETERS.match(meaningful[-1][1]):
            line += meaningful.pop()[1]
        title, *fields = _FIELD.findall(line)
        pairs = (text.partition("=") for text in fields)
        parameters = {folded(key): value.strip().strip('"') for key, _, value in pairs if key.strip()}
        keyword = Keyword(title.strip(), parameters, f"{path}, line {number}")
        if keyword.name != "include":
            yield keyword
        if keyword.name == "include" or "input" in parameters:
            candidates = _candidates(keyword.parameter("input"), path, chain[0])
            included = next(filter(Path.is_file, candidates), None)
            if included is None:
                raise keyword.error(f"no such file: {candidates[0]}")
            if any(included.samefile(outer) for outer in chain):
                raise keyword.error(f"{included} includes itself")
            yield from _items(included, (*chain, included))


def _candidates(name: str, including: Path, deck: Path) -> list[Path]:
    """Abaqus looks beside the main deck. Other programs look beside the file that includes."""
    name = name.replace("\\", "/")
    return [deck.parent / name, including.parent / name]


def included_files(deck: Path) -> list[Path]:
    """Every file that reading the deck may open, whether it exists or not."""
    found = {deck.resolve(): deck}
    pending = [deck]
    while pending:
        path = pending.pop()
        for name in _INPUT.findall(read_text(path)):
            for candidate in _candidates(name.strip().strip('"'), path, deck):
                if candidate.resolve() not in found:
                    found[candidate.resolve()] = candidate
                    pending += [candidate] if candidate.is_file() else []
    return list(found.values())[1:]
