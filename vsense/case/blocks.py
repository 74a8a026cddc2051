"""A record goes through a case in blocks. One that fits in memory is a single block."""

from collections.abc import Callable
from typing import NamedTuple

from vsense.filtering.results import Estimate, Fitted
from vsense.records.base import Samples
from vsense.statespace.model import Model


class Axes:
    """The axes on which a block is estimated. These are the study's own; a turbine's turn with its nacelle."""

    def model(self, model: Model) -> Model:
        """What the estimator gets in place of `model`."""
        return model

    def restored(self, estimate: Estimate, model: Model) -> Estimate:
        """The estimate of the targets of `model`, from the one that was made on these axes."""
        return estimate


class Readings(NamedTuple):
    """A block of the record."""

    samples: Samples
    own: slice = slice(0, None)
    """The rows that no other block answers for."""
    axes: Axes = Axes()
    widen: Callable[[Estimate, Fitted, Samples], Estimate] | None = None
    """Adds to the band of its estimate the errors that only an analysis knows of."""


class Block(NamedTuple):
    """A block of the record with its estimate."""

    samples: Samples
    own: slice
    estimate: Estimate
    fitted: Fitted | None
    """What repeats the estimate without tuning; None for an estimator that has no model."""


class Accumulator:
    """Turns the blocks of a record, in their order, into a part of the case's result."""

    def add(self, block: Block) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """Write to the result what only all blocks together give."""
