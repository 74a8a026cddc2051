"""The phrases that warnings are made of."""

from collections.abc import Sequence

MOST_NAMES = 4
"""A longer list of names is cut short."""


def named(noun: str, names: Sequence[str]) -> str:
    """Such as "the sensors 'top' and 'gauge'"."""
    quoted = [f"'{name}'" for name in names]
    if len(quoted) > MOST_NAMES + 1:
        quoted[MOST_NAMES:] = [f"{len(quoted) - MOST_NAMES} more"]
    return f"the {noun}{'s' if len(names) > 1 else ''} {listed(quoted)}"


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
