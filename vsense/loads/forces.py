"""A row of independent forces."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.loads.base import Load
from vsense.loads.force import Force
from vsense.settings import Pair, Unit
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.point import Directed


class Forces(Load, Directed):
    """Disturbances only: independent point forces at evenly spaced places, each of the size `std`, in N."""

    unit = "N"

    span: Annotated[Pair, Unit("m")]
    """The first and the last place, on a beam or a member."""
    count: Annotated[int, Field(ge=2, le=1000)]
    """How many there are. With 20, `wind` becomes the disturbances `wind_01` to `wind_20`."""

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.span[0] >= self.span[1]:
            raise InputError("a span must end after it starts", "span")
        return self

    def singles(self, name: str) -> dict[str, Load]:
        """The point forces that it stands for, by name."""
        shared = self.model_dump(exclude={"kind", "span", "count"}, exclude_defaults=True)
        digits = len(str(self.count))
        places = np.linspace(self.span[0], self.span[1], self.count).tolist()
        return {f"{name}_{i:0{digits}}": Force(at=at, **shared) for i, at in enumerate(places, 1)}

    def vector(self, structure: Structure) -> Array:
        raise InputError("independent forces belong under `disturbances`; for one load over a span, use distributed")
