"""The two failures that are not bugs, and how a plug-in marks a warning that leaves a result usable."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. `key` is the path of the setting at fault, relative to whatever raised this."""

    def __init__(self, message: str, *key: str | int) -> None:
        super().__init__(message)
        self.key = key


class UnworkableError(Exception):
    """The physics rules a case out. The message is the case's status: a cause, then a remedy."""


class Repaired(str):
    """A plug-in's warning about a fault that it has mended. It becomes a finding of the severity `repaired`."""


class HeldOut(str):
    """A plug-in's warning that rests on a held-out channel. It becomes a finding of the severity `reference`."""


def nearest(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the closest valid one, or all of them."""
    names = list(choices)
    match = get_close_matches(str(word), names, n=1, cutoff=0.6)
    if match:
        return f"did you mean '{match[0]}'?"
    shown = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    return f"choose from: {shown}" if names else "there are none"


@contextmanager
def within(*key: str | int) -> Iterator[None]:
    """Prefix the key of any `InputError`."""
    try:
        yield
    except InputError as error:
        error.key = (*key, *error.key)
        raise
