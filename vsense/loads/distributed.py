from typing import Annotated

import numpy as np
from pydantic import Field

from vsense.errors import InputError
from vsense.loads.base import Load
from vsense.settings import Positive, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.point import Directed, Point

PANELS = 64


class Distributed(Load, Directed):
    """A load along a beam or a member, in N/m."""

    unit = "N/m"

    span: Annotated[list[float], Field(min_length=2, max_length=2), Unit("m")]
    """Where it starts and ends."""
    shape: Annotated[list[float], Field(min_length=1)] = Field(default=[1.0])
    """Factors at evenly spaced places over the span, linear between them."""
    decay_length: Annotated[Positive | None, Unit("m")] = None
    """It falls by a factor of e over this distance back from the span's end, as a wave's load does with depth."""

    def vector(self, structure: Structure) -> Array:
        return _vector(self.model_copy(update={"signal": None}), structure)


@remembered
def _vector(load: Distributed, structure: Structure) -> Array:
    def row(at: float) -> Array:
        try:
            point = Point(kind="displacement", at=float(at), member=load.member, direction=load.plain_direction())
            return structure.row(point)
        except InputError as error:
            raise InputError(str(error), *["span" if key == "at" else key for key in error.key]) from None

    (start, end), (roots, weights) = load.span, np.polynomial.legendre.leggauss(2)
    if start >= end:
        raise InputError("a span must end after it starts", "span")
    row(start), row(end)
    places = start + (end - start) / PANELS * (np.arange(PANELS)[:, None] + (roots + 1) / 2).ravel()
    size = np.interp(places, np.linspace(start, end, len(load.shape)), load.shape)
    size *= (
        np.exp((places - end) / (load.decay_length or np.inf)) * np.tile(weights, PANELS) * (end - start) / PANELS / 2
    )
    return np.asarray(size @ np.array([row(at) for at in places]))
