"""How well the estimator explains each sensor."""

from typing import Literal

from vsense.errors import InputError, nearest
from vsense.report.against_time import AgainstTime
from vsense.report.base import Names
from vsense.report.hints import Cube
from vsense.report.traces import SENSORS, Signal, Source, sensor_signals
from vsense.studies.outline import Outline


class Fit(AgainstTime):
    """Each sensor's readings, with what the estimator takes it to read and, if simulated, its noise-free signal."""

    needs = "fits"
    reference_words = "noise-free signal"

    sensor: Names | None = None
    """One sensor or a list of them; by default all."""
    show: Literal["fit", "residual", "noise"] = "fit"
    """`residual` is the reading minus the fit. `noise` is the reading minus the signal, in a simulated record."""

    @property
    def shown(self) -> str:
        return self.show

    def check(self, outline: Outline) -> None:
        super().check(outline)
        require_sensors(self.sensor or [], outline)

    def source(self) -> Source:
        return SENSORS

    def signals(self, cube: Cube) -> list[Signal]:
        return sensor_signals(cube, self.sensor)


def require_sensors(names: list[str], outline: Outline) -> None:
    """Raise `InputError` for a name that no case can have. A placement or a variant may add any sensor."""
    known = outline.study.get("sensors", {})
    may_be_variants = (axis for axis in outline.axes if "." not in axis["name"] or axis["name"].startswith("sensors"))
    has_variants = any(isinstance(axis["labels"][0], str) for axis in may_be_variants)
    for name in names:
        if name not in known and not (outline.study.get("placement") or has_variants):
            raise InputError(f"unknown sensor '{name}'; {nearest(name, known)}", "sensor")
