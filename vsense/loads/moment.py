from vsense.loads.force import Force
from vsense.structures.point import Direction, Point


class Moment(Force):
    """A point moment, in N m. By default it tilts the structure towards `direction`."""

    unit = "N m"

    about: Direction | None = None
    """Its axis, instead."""

    def conjugate(self) -> Point:
        return (
            Point(kind="rotation", at=self.at, member=self.member, direction=self.about)
            if self.about
            else self.point("tilt")
        )
