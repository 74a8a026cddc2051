"""The modal coordinates against time."""

from typing import Annotated, Literal

from pydantic import Field

from vsense.case.variables import KEPT_MODAL_STATES
from vsense.report.against_time import WithErrorPanel
from vsense.report.hints import Cube
from vsense.report.traces import MODAL_STATES, Signal, Source, modal_signals


class States(WithErrorPanel):
    """The estimated displacement and velocity of modes with unit modal mass, over the truth's if it is simulated."""

    needs = "states"
    reference_words = "truth"

    modes: list[Annotated[int, Field(ge=1, le=KEPT_MODAL_STATES)]] = Field(default=[1], min_length=1)
    """The modes' numbers, from 1."""
    show: Literal["estimate", "reference", "error", "squared_error", "std", "variance"] = "estimate"
    """What to draw of each, as for a `history`."""

    @property
    def shown(self) -> str:
        return self.show

    def source(self) -> Source:
        return MODAL_STATES

    def signals(self, cube: Cube) -> list[Signal]:
        return modal_signals(cube, self.modes)
