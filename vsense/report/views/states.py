"""The modal coordinates against time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from vsense.report.against_time import AgainstTime
from vsense.report.traces import MODAL_STATES, Signal, modal_signals
from vsense.studies.variables import KEPT_MODAL_STATES

if TYPE_CHECKING:
    import xarray as xr


class States(AgainstTime):
    """The estimated displacement and velocity of modes with unit modal mass, over the truth's if it is simulated."""

    needs = "states"
    source = MODAL_STATES
    reference_words = "truth"

    modes: list[Annotated[int, Field(ge=1, le=KEPT_MODAL_STATES)]] = Field(default=[1], min_length=1)
    """The modes' numbers, from 1."""
    show: Literal["estimate", "reference", "error", "squared_error", "std", "variance"] = "estimate"
    """What to draw of each, as for a `history`."""

    @property
    def shown(self) -> str:
        return self.show

    def signals(self, cube: xr.Dataset) -> list[Signal]:
        return modal_signals(cube, self.modes)
