"""What a sensor or a target can read. A new kind is one row of `QUANTITIES`."""

from typing import TYPE_CHECKING, Literal, NamedTuple

ResponseField = Literal["displacement", "tilt", "rotation", "strain", "stress", "moment", "shear_force", "axial_force"]
"""What a structure has rows for. Each is also the name of the quantity that reads it as it is."""


class Quantity(NamedTuple):
    """A field of a structure's response, or a rate of one."""

    field: ResponseField
    unit: str
    """In SI."""
    derivative: Literal[0, 1, 2] = 0
    """How many times the field is differentiated in time."""
    feels_gravity: bool = False
    """Whether it is an acceleration less gravity times the tilt, and so two rows of the structure."""


QUANTITIES = {
    "displacement": Quantity("displacement", "m"),
    "velocity": Quantity("displacement", "m/s", derivative=1),
    "acceleration": Quantity("displacement", "m/s2", derivative=2),
    "accelerometer": Quantity("displacement", "m/s2", derivative=2, feels_gravity=True),
    "tilt": Quantity("tilt", "rad"),
    "gyroscope": Quantity("tilt", "rad/s", derivative=1),
    "rotation": Quantity("rotation", "rad"),
    "strain": Quantity("strain", "m/m"),
    "stress": Quantity("stress", "Pa"),
    "moment": Quantity("moment", "N m"),
    "shear_force": Quantity("shear_force", "N"),
    "axial_force": Quantity("axial_force", "N"),
}
"""By the `kind` that a study gives."""

if TYPE_CHECKING:
    PointKind = str
else:
    PointKind = Literal[tuple(QUANTITIES)]


def kinds_reading(*fields: ResponseField) -> tuple[str, ...]:
    """The kinds that are one row of one of these fields."""
    return tuple(kind for kind, each in QUANTITIES.items() if each.field in fields and not each.feels_gravity)


ELASTIC = kinds_reading("stress", "moment", "shear_force", "axial_force")
"""The kinds that scale with the stiffness, at a given deformation."""
SURFACE = kinds_reading("strain", "stress")
"""The kinds whose heading says on which side of a section they are."""
