"""A load that is spread along a member."""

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
"""The span is integrated in this many panels, with two Gauss points each."""


class Distributed(Load, Directed):
    """A load along a beam or a member, in N/m."""

    unit = "N/m"

    span: Annotated[list[float], Field(min_length=2, max_length=2), Unit("m")]
    """Where the load starts and ends."""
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

    start, end = load.span
    if start >= end:
        raise InputError("a span must end after it starts", "span")
    for edge in start, end:  # No Gauss point lies on an edge, so check that those are on the structure too.
        row(edge)

    roots, weights = np.polynomial.legendre.leggauss(2)
    width = (end - start) / PANELS
    places = start + width * (np.arange(PANELS)[:, None] + (roots + 1) / 2).ravel()
    lengths = np.tile(weights, PANELS) * width / 2
    shape = np.interp(places, np.linspace(start, end, len(load.shape)), load.shape)
    decay = np.exp((places - end) / (load.decay_length or np.inf))
    return np.asarray((shape * decay * lengths) @ np.array([row(at) for at in places]))
