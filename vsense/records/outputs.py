"""What is read from a structure: real sensors, and the virtual ones that are estimated."""

from collections.abc import Mapping
from typing import Annotated, Self, TypeVar

from pydantic import Field, PrivateAttr, model_validator

from vsense.errors import InputError, within
from vsense.loads.base import Channelled
from vsense.settings import Interval, NonNegative, Positive, Unit, UnitOf
from vsense.structures.base import Structure
from vsense.structures.point import Heading, Point


class Target(Channelled, Point):
    """A virtual sensor."""

    around: Annotated[int, Field(ge=2, le=360)] | None = None
    """Targets only. Take the quantity at this many headings all round the section, from north: with 4, `weld`
    becomes the targets `weld_000`, `weld_090`, `weld_180` and `weld_270`."""
    group: str | None = None
    """The name of the ring or the many-axis sensor that it belongs to. `around` and `headings` set it."""

    _written_as: str | None = PrivateAttr(None)

    def key(self, name: str) -> str:
        """The name under which the study file has it."""
        return self._written_as or name

    def check(self, structure: Structure) -> None:
        """Raise `InputError` if the structure cannot give this quantity."""
        if self.derived and not structure.linear:
            raise InputError("a multibody structure gives plain quantities only, with no sums and no accelerometers")
        for part in self.parts():
            try:
                with within(*part.key):
                    structure.check_kind(part.point)
                    structure.check_point(part.point)
            except InputError:
                if not self.quantity.feels_gravity or part.point.field != "rotation":
                    raise
                message = f"an accelerometer reads a tilt, which a {structure.kind} lacks here. Use kind: acceleration"
                raise InputError(message, "kind") from None

    def expanded(self, name: str) -> dict[str, Self]:
        """The single points that it stands for, by name."""
        if self.around is None:
            return {name: self}
        self._require_unset("around", "heading", "direction", "channel", "group")
        headings = [360 * i / self.around for i in range(self.around)]
        return {f"{name}_{int(heading + 0.5):03}": self._member(name, heading, around=None) for heading in headings}

    def _member(self, group: str, heading: float, **changes: object) -> Self:
        member = self.model_copy(update={"group": group, "heading": heading, **changes})
        member._written_as = group
        return member

    def _require_unset(self, reason: str, *keys: str) -> None:
        for key in keys:
            if getattr(self, key) != Target.model_fields[key].default:
                raise InputError(f"give {reason} or {key}, not both", key)


class Sensor(Target):
    """A real sensor. A simulated record adds its noise; a measured one is taken to hold it already."""

    headings: Annotated[dict[str, Heading] | None, Unit("deg")] = None
    """By channel, the compass headings of a ring's gauges, or of an accelerometer's axes. The estimator gets them
    as the two sensors `NAME_x` and `NAME_y`. What all of a ring's gauges share, such as thermal strain, is removed."""
    noise: Annotated[NonNegative | None, UnitOf("sensor")] = None
    """The standard deviation of its noise. A measured record may leave it to be estimated."""
    noise_ratio: NonNegative | None = None
    """The noise's standard deviation as a share of the signal's. With `noise`, the variances add."""
    noise_band: Annotated[Interval | None, Unit("Hz")] = None
    """Colours a simulated sensor's noise: its size stays, and 82 % of its variance lies between these two frequencies.
    Estimators and placements still take it for white."""
    assumed_noise: Annotated[Positive | None, UnitOf("sensor")] = None
    """What the estimator takes the noise to be, if not the truth."""
    bias_std: Annotated[NonNegative, UnitOf("sensor")] = 0.0
    """How large a constant error it may have, as a standard deviation. The estimator allows for it."""
    drift_std: Annotated[NonNegative, UnitOf("sensor")] = 0.0
    """How large a slowly wandering error it may have, as a standard deviation. The estimator allows for it."""
    drift_time_scale: Annotated[Positive, Unit("s")] = 600.0
    """The correlation time of the wandering error."""
    gaps: Annotated[list[Interval], Unit("s")] = Field(default_factory=list)
    """Pairs of times between which the sensor is switched off."""
    cost: NonNegative | None = None
    """What it costs, in any unit; in a ring, each channel. The recommendation then shows cost against error."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if any(start >= end for start, end in self.gaps):
            raise InputError("a gap must end after it starts", "gaps")
        if self.noise_band and self.noise_band[0] >= self.noise_band[1]:
            raise InputError("give the lower frequency, and then a higher one", "noise_band")
        if self.around is not None:
            raise InputError("this applies to targets; give a ring's gauges as `headings`", "around")
        if self.headings == {}:
            raise InputError("give each channel and its heading", "headings")
        return self

    @property
    def noise_unknown(self) -> bool:
        """Whether the study says nothing of its noise."""
        return self.noise is None and self.noise_ratio is None and self.assumed_noise is None

    def check(self, structure: Structure) -> None:
        super().check(structure)
        if self.derived and not structure.has_matrices:
            raise InputError("an identified shape is what its sensor reads, so give the sensor no sum and no factor")

    def expanded(self, name: str) -> dict[str, Self]:
        """One sensor for each of its channels, named after the channel."""
        if self.headings is None:
            return {name: self}
        self._require_unset("headings", "heading", "direction", "channel", "group")
        return {
            channel: self._member(name, heading, headings=None, channel=channel)
            for channel, heading in self.headings.items()
        }


_Output = TypeVar("_Output", bound=Target)


def expand(outputs: Mapping[str, _Output]) -> dict[str, _Output]:
    """Sensors or targets with each ring replaced by its members, sorted by name."""
    found: dict[str, _Output] = {}
    for name, output in outputs.items():
        with within(name):
            for single_name, single in output.expanded(name).items():
                if single_name in found:
                    raise InputError(f"the name '{single_name}' is used twice")
                found[single_name] = single
    return dict(sorted(found.items()))
