"""What the controller's log says of the nacelle: where it points, and what its rotor puts on the tower."""

from typing import Annotated

import numpy as np

from vsense.case.scenario import Analysis, Scenario
from vsense.errors import within
from vsense.quality.findings import Finding
from vsense.records.base import Samples
from vsense.settings import Positive, Settings, Unit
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
WEAKEST_WIND = 3.0
USUAL_WIND = 12.0
"""In m/s. Loads do not vanish with the wind, since swell and ambient motion remain."""


class Corrections(Settings):
    """What a campaign's files have shown to be wrong with the SCADA log."""

    lag: Annotated[float, Unit("s")] = 0.0
    """How far its clock is ahead. The source's `lag` has been set to this."""
    yaw_offset: Annotated[float, Unit("deg")] = 0.0
    """By how much its yaw is too large."""

    def findings(self) -> list[Finding]:
        found = []
        if self.lag:
            found.append(Finding("clock_lag", (), {"lag": self.lag}, "repaired"))
        if self.yaw_offset:
            found.append(Finding("yaw_offset", (), {"offset": self.yaw_offset}, "repaired"))
        return found


class Nacelle(Analysis):
    """The keys of a turbine that say how its log is to be read."""

    yaw: Annotated[Heading | None, Unit("deg")] = None
    """Where the wind comes from, if the record has no condition `yaw`."""
    yaw_offset: Annotated[float | None, Unit("deg")] = None
    """By how much the yaw is too large. By default it is found from the gusts in all files, up to 25 degrees."""
    corrections: Corrections = Corrections()
    """vsense fills this in; a study does not give it."""
    rotor: Rotor | None = None
    """Gives the slow part of the top's forces and moments, and the aerodynamic damping. Inputs at the top then have
    priors for what it misses, and are reported with it added."""
    cutoff: Annotated[Positive, Unit("Hz")] = 0.15
    """The rotor's loads are taken from the log below this frequency. Keep it well under the first mode's."""

    def check_data(self, scenario: Scenario) -> None:
        if self.rotor:
            with within("turbine", "rotor"):
                self.rotor.check_files()

    @property
    def used_yaw_offset(self) -> float:
        """In degrees: the one that the study states, or else the one that was found."""
        return self.corrections.yaw_offset if self.yaw_offset is None else self.yaw_offset

    def yaw_history(self, samples: Samples) -> Array:
        """In degrees, with no jump at north: (samples,)."""
        if "yaw" in samples.conditions:
            logged = low_passed(np.degrees(condition(samples, "yaw")), samples.dt, YAW_CUTOFF)
        else:
            logged = np.full(len(samples.time), UNTURNED_YAW if self.yaw is None else self.yaw)
        return logged - self.used_yaw_offset

    def turn_history(self, samples: Samples) -> Array:
        """How far the nacelle's axes are turned clockwise from the compass's, in degrees: (samples,)."""
        return self.yaw_history(samples) - UNTURNED_YAW

    def mean_wind(self, samples: Samples) -> float:
        """In m/s: the anemometer's, or else what the running rotor feels, or else a usual one."""
        if np.isfinite(samples.conditions.get("wind_speed", np.nan)).any():
            return max(float(condition(samples, "wind_speed").mean()), WEAKEST_WIND)
        loads = self.rotor_loads(samples)
        if loads is None or np.median(loads.wind_speed) < WEAKEST_WIND:
            return USUAL_WIND
        return float(np.median(loads.wind_speed))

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


def nacelle_of(case: Scenario) -> Nacelle:
    """The key `turbine` of a case that has one."""
    nacelle = case.analyses["turbine"]
    assert isinstance(nacelle, Nacelle)
    return nacelle
