"""The warnings of many cases, grouped by their codes for the terminal and the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from vsense.quality.findings import TEXT, code_of_text

Case = TypeVar("Case")
MOST_SENTENCES = 3
"""Of one code in one case."""


@dataclass
class Group(Generic[Case]):
    """The cases that have a warning of one code, and what it says in the first of them."""

    code: str
    sentences: list[str]
    cases: list[Case] = field(default_factory=list)

    @property
    def example(self) -> str:
        """The first case's sentences, as one text."""
        rest = len(self.sentences) - MOST_SENTENCES
        more = [f"The case has {rest} more of this kind."] if rest > 0 else []
        return " ".join([*self.sentences[:MOST_SENTENCES], *more])

    @property
    def shown_code(self) -> str:
        """The code, if the manual lists it."""
        return "" if self.code.startswith(TEXT) else self.code


class Tally(Generic[Case]):
    """Gathers the warnings of a study's cases. A case is whatever names it to the reader, such as its label."""

    def __init__(self) -> None:
        self._groups: dict[str, Group[Case]] = {}

    def add(self, case: Case, sentences: Sequence[str], codes: Sequence[str] = ()) -> None:
        """Enter one case's warnings, with a code for each. A result that was stored without codes gives none."""
        by_code: dict[str, list[str]] = {}
        for code, sentence in zip(codes or map(code_of_text, sentences), sentences, strict=True):
            by_code.setdefault(code, []).append(sentence)
        for code, own in by_code.items():
            self._groups.setdefault(code, Group(code, own)).cases.append(case)

    @property
    def groups(self) -> list[Group[Case]]:
        """The commonest first."""
        return sorted(self._groups.values(), key=lambda group: -len(group.cases))


def expected_line(tally: Tally[str], reason: str) -> str:
    """For the terminal, one line on the warnings of a study that expects some. It names every code that occurred."""
    codes = dict.fromkeys(group.shown_code or "other" for group in tally.groups)
    return f"  Warnings are expected: {reason} [{', '.join(codes)}]"


def flagged_lines(tally: Tally[str]) -> list[str]:
    """For the terminal, a line for each code: how many cases have it, and the first of them with its sentence."""
    lines = []
    for group in tally.groups:
        label = group.cases[0]
        example = f"such as {label}" if len(group.cases) > 1 else label
        which = f" ({example})" if label else ""
        code = f" [{group.shown_code}]" if group.shown_code else ""
        lines.append(f"  {len(group.cases)} flagged{which}: {group.example}{code}")
    return lines
