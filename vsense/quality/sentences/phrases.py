"""Lists of names in words, as the sentences use them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

Values = Mapping[str, Any]
Composer = Callable[[Sequence[str], Values], str]
"""Makes a sentence from a finding's subjects and values."""
MOST_NAMES = 4
"""A longer list of names is cut short."""


def quoted(names: Sequence[str]) -> list[str]:
    return [f"'{name}'" for name in names]


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def named(noun: str, names: Sequence[str]) -> str:
    """Such as "the sensors 'top' and 'gauge'"."""
    items = quoted(names)
    if len(items) > MOST_NAMES + 1:
        items[MOST_NAMES:] = [f"{len(items) - MOST_NAMES} more"]
    return f"the {noun}{'s' if len(names) > 1 else ''} {listed(items)}"
