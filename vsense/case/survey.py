"""What all files of a campaign say together, such as the natural frequencies, and how it enters each case.

A survey takes a quick look at each file, which is cached as a stage, and pools what it finds. The outcome is written
into the cases' settings before their keys are made, so a case stays a pure function of its settings.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeVar

from vsense.cache.stages import Arrays, Stage

Changes = dict[str, Any]
"""Plain values by dotted path, as a sweep sets them."""
AnyCase = TypeVar("AnyCase", covariant=True)
Value = TypeVar("Value")


class Campaign(Protocol[AnyCase]):
    """The cases that differ only in their record's file. A study without such an axis has campaigns of one."""

    @property
    def settings(self) -> Sequence[dict[str, Any]]:
        """Each case's settings as plain values, with the changes of the earlier surveys."""

    def case(self, number: int = 0) -> AnyCase:
        """One of the cases, validated."""

    def survey(self, stage_of: Callable[[AnyCase], Stage]) -> list[Arrays | None]:
        """Each case's stage, from the cache or afresh. None stands for a file that cannot be used.

        Args:
            stage_of: A module's own function, since other processes may call it.
        """

    def other(self, settings: Sequence[dict[str, Any]]) -> "Campaign[AnyCase]":
        """The campaign of some other cases, after all its own surveys. They need not belong to the study."""


Survey = Callable[[Campaign[Any]], Sequence[Changes]]
"""Gives the changes to each case of a campaign, in the campaign's order."""


def held(fits: Iterable[Value], has_moved: Callable[[Value, Value], bool]) -> Value:
    """The fit to use, out of those to the first file, the first two files and so on, in time order.

    One is kept until a later one has really moved from it. Further files thus leave the outcome, and with it the keys
    of the older cases, as they are. Rounding alone would flip whenever the fit lay near the edge of a step.

    Args:
        fits: At least one.
        has_moved: Given the fit that is kept and a later one, whether the later one is to take its place.
    """
    kept, *later = fits
    for fit in later:
        if has_moved(kept, fit):
            kept = fit
    return kept
