"""What the controller's log says of the nacelle: where it points, and what its rotor puts on the tower."""

from typing import Annotated

import numpy as np

from vsense.case.scenario import Analysis, Scenario
from vsense.errors import within
from vsense.formats.rotor_tables import read_rotor_tables
from vsense.records.base import Samples
from vsense.settings import Positive, Unit
from vsense.signals.resampling import low_passed
from vsense.statespace.arrays import Array
from vsense.structures.point import Heading
from vsense.turbine.operation import (
    ROTOR_CONDITIONS,
    condition,
)
from vsense.turbine.rotor import Operation, Rotor, RotorLoads

UNTURNED_YAW = 270.0
"""A wind from the west blows along x, so that the nacelle's axes are the compass's."""
YAW_CUTOFF = 0.05
"""In Hz. What is quicker in a logged yaw is the encoder's noise."""
STEPS_PER_CYCLE = 16
"""The tables are read this often in a period of `cutoff`."""


class Nacelle(Analysis):
    """The keys of a turbine that say how its log is to be read."""

    yaw: Annotated[Heading | None, Unit("deg")] = None
    """Where the wind comes from, if the record has no condition `yaw`."""
    rotor: Rotor | None = None
    """Gives the slow part of the top's forces and moments, and the aerodynamic damping. Inputs at the top then have
    priors for what it misses, and are reported with it added."""
    cutoff: Annotated[Positive, Unit("Hz")] = 0.15
    """The rotor's loads are taken from the log below this frequency. Keep it well under the first mode's."""

    def check_data(self, scenario: Scenario) -> None:
        if self.rotor:
            with within("turbine", "rotor", "tables"):
                read_rotor_tables(self.rotor.tables)

    def yaw_history(self, samples: Samples) -> Array:
        """In degrees, with no jump at north: (samples,)."""
        if "yaw" not in samples.conditions:
            return np.full(len(samples.time), UNTURNED_YAW if self.yaw is None else self.yaw)
        return low_passed(np.degrees(condition(samples, "yaw")), samples.dt, YAW_CUTOFF)

    def rotor_loads(self, samples: Samples) -> RotorLoads | None:
        if not self.rotor:
            return None
        stride = max(1, min(int(1 / (STEPS_PER_CYCLE * self.cutoff * samples.dt)), len(samples.time) // 2))

        def logged(name: str) -> Array:
            # Only what would alias is removed here. The tables are not linear, so the loads are filtered afterwards.
            return low_passed(condition(samples, name), samples.dt, 0.25 / (stride * samples.dt))[::stride]

        power, speed, pitch = map(logged, ROTOR_CONDITIONS)
        running = self.rotor.running(power, speed, pitch)
        wind = logged("wind_speed") if self.rotor.idling_drag_area and not running.all() else np.zeros_like(power)
        coarse = self.rotor.loads(Operation(power, speed, pitch, wind), stride * samples.dt)
        fine = [np.interp(samples.time, samples.time[::stride], values) for values in coarse]
        return RotorLoads(*(low_passed(values, samples.dt, self.cutoff) for values in fine))
