"""The two failures that are not bugs, and how a plug-in marks a warning that leaves a result usable."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A study, a file or an argument is wrong. The command line prints the message, and exits with status 2.

    Args:
        message: What is wrong.
        key: The path of the setting at fault, relative to whatever raised this.

    Example:
        >>> Model.from_arrays(0.5, None, 1.0, dt=-1.0, measurement_covariance=1.0)
        Traceback (most recent call last):
        vsense.errors.InputError: dt must be positive, not -1.0
    """

    def __init__(self, message: str, *key: str | int) -> None:
        super().__init__(message)
        self.key = key


class UnworkableError(Exception):
    """The settings are valid, but these sensors and this estimator cannot give an answer.

    The message gives the cause, and then a remedy. In a study it becomes the case's `status`, and the run goes on.

    Example:
        >>> blind = Model.from_arrays(0.5, 1.0, 0.0, dt=0.1, measurement_covariance=1.0)  # The sensor reads nothing.
        >>> JointInputState().estimate(blind, np.zeros(50))
        Traceback (most recent call last):
        vsense.errors.UnworkableError: ...
    """


class Repaired(str):
    """A plug-in's warning about a fault that it has corrected. It becomes a finding of the severity `repaired`."""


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
