"""A moment at one place."""

from typing import Self

from pydantic import model_validator

from vsense.errors import InputError
from vsense.loads.force import Force
from vsense.structures.point import Direction, Point


class Moment(Force):
    """A point moment, in N m. By default it tilts the structure towards `direction`."""

    unit = "N m"

    about: Direction | None = None
    """The moment's axis, in place of `direction`."""

    @model_validator(mode="after")
    def _has_one_axis(self) -> Self:
        if self.about and self.heading is not None:
            raise InputError("give about or heading, not both", "heading")
        return self

    def conjugate(self) -> Point:
        if self.about:
            return Point(kind="rotation", at=self.at, member=self.member, direction=self.about)
        return self.point("tilt")
