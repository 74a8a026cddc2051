"""A wind turbine: a model that turns with the nacelle, and the loads that the controller's log accounts for."""

from functools import partial
from typing import Any

import numpy as np
from pydantic import Field, PrivateAttr

from vsense.case.blocks import Readings
from vsense.case.result import Context
from vsense.case.scenario import AnyScenario, Recast, Scenario
from vsense.case.survey import Survey
from vsense.errors import InputError, nearest
from vsense.estimators.base import Estimator
from vsense.quality.findings import Finding
from vsense.records.base import Samples
from vsense.records.measured import Measured
from vsense.records.rings import AXES
from vsense.settings import Positive
from vsense.structures.frames.tower import Tower
from vsense.structures.plant import Damper
from vsense.structures.point import Directed, Point
from vsense.structures.quantities import SURFACE
from vsense.turbine.agreement import check_log
from vsense.turbine.allowances import Allowances
from vsense.turbine.axes import NacelleAxes, turned
from vsense.turbine.foundation.fitting import HOW_TO_ADD_SOIL, FittedFoundation, Foundation
from vsense.turbine.foundation.survey import survey_foundation
from vsense.turbine.learning import Learner, survey_teachers
from vsense.turbine.log_offsets import survey_log
from vsense.turbine.nacelle import UNTURNED_YAW
from vsense.turbine.operation import (
    ROTOR_CONDITIONS,
    alignment_warnings,
    are_long_means,
    condition,
    hole_warnings,
    mean_warnings,
    operating_state,
    rotor_warnings,
)
from vsense.turbine.priors import with_gusts
from vsense.turbine.response import logged_response, rotated, same_loads, top_height
from vsense.turbine.rotor import RotorLoads

STEADY_YAW = 0.5
"""In degrees. A yaw that stays this close to its mean counts as constant."""
LONE_YAW = 5.0
"""In degrees. A sensor or a load that cannot be turned is reported if the yaw strays further than this."""
SHORTEST = 55.0
"""In seconds. A shorter record, such as a file that was cut off, holds too few waves to tell them from the wind."""


class Turbine(Learner):
    """Turn the tower's model with the nacelle, so that x is downwind and y to its left.

    Sensors, targets and loads with a `heading` stay fixed on the compass; the others turn with the nacelle. It reads
    the record's `conditions` named `yaw`, `power`, `rotor_speed`, `pitch` and `wind_speed`.
    """

    harmonics: dict[str, Positive] = Field(default_factory=dict)
    """By input, the multiple of the record's mean rotor speed that becomes its `fundamental`: 3 for three blades."""
    foundation: Foundation = Foundation()
    """How the model's soil is fitted to the tower's vibration in the files."""

    _fitted: FittedFoundation | None = PrivateAttr(None)

    def check(self, scenario: Scenario) -> None:
        if not isinstance(scenario.structure, Tower):
            raise InputError("a turbine needs a structure of kind: tower")
        if not isinstance(scenario.record, Measured):
            raise InputError("a turbine needs a measured record")
        if "identification" in scenario.analyses:
            raise InputError(
                "a turbine finds its own frequencies in every file, so the study cannot have `identification` too. "
                f"Remove that. {HOW_TO_ADD_SOIL}"
            )
        for key in "placement", "replay":
            if key in scenario.analyses:
                raise InputError(f"a turbine's model turns, so the study cannot have `{key}` too")
        if scenario.estimator.nonlinear:
            raise InputError("a turbine needs a linear estimator")
        self._check_conditions(scenario, scenario.record)
        for name, point in [*scenario.sensors.items(), *scenario.targets.items()]:
            for term in [*point.plus, *point.minus]:
                if (term.direction if point.heading is not None else term.heading) is not None:
                    raise InputError(f"'{name}' adds a compass heading to a direction that turns with the nacelle")
        for name in self.harmonics:
            if name not in scenario.unknown_inputs:
                raise InputError(f"unknown input; {nearest(name, scenario.unknown_inputs)}", "harmonics", name)

    def _check_conditions(self, scenario: Scenario, record: Measured) -> None:
        given = record.conditions
        if self.yaw is not None and "yaw" in given:
            raise InputError("the record has the condition `yaw` already", "yaw")
        on_compass = any(
            point.heading is not None for point in [*scenario.sensors.values(), *scenario.targets.values()]
        )
        if on_compass and self.yaw is None and "yaw" not in given:
            raise InputError("headings need the yaw: give `yaw` here, or among the record's `conditions`")
        needs = dict.fromkeys(ROTOR_CONDITIONS if self.rotor else (), "rotor")
        if self.rotor and self.rotor.idling_drag_area:
            needs["wind_speed"] = "rotor"
        if self.harmonics:
            needs.setdefault("rotor_speed", "harmonics")
        for name, key in needs.items():
            if name not in given:
                raise InputError(f"this needs `{name}` among the record's `conditions`", key)
        high_passed = record.detrend != "none" or (record.band and record.band[0])
        if self.rotor and high_passed:
            raise InputError(
                "the rotor's loads are slow, so the record must keep its means and low frequencies", "rotor"
            )

    def check_data(self, scenario: Scenario) -> None:
        super().check_data(scenario)
        self.foundation.check_calibration(scenario)

    def surveys(self, scenario: Scenario) -> list[Survey]:
        of_log: list[Survey] = []
        if self.rotor and scenario.estimator.needs_model:
            of_log = [survey_log] if self.learn_from is None else [survey_teachers, survey_log]
        return [*of_log, partial(survey_foundation, self.foundation)]

    def before_estimate(self, scenario: AnyScenario, context: Context) -> AnyScenario:
        """The scenario on its fitted soil. Its turbine keeps the fit for `recast`."""
        fitted = FittedFoundation.of(self.foundation, scenario, context.store)
        fitted.report(self.foundation, context)
        if scenario.estimator.needs_model:
            fitted.judge(self.foundation, scenario, context)
        turbine = self.model_copy()
        turbine._fitted = fitted
        return fitted.applied(scenario).model_copy(update={"turbine": turbine})

    def recast(self, scenario: Scenario, samples: Samples, context: Context) -> Recast | None:
        """The scenario in the nacelle's axes at the mean yaw of `samples`, with that record's damping and harmonics."""
        if "power" in samples.conditions:
            context.result.scores["state"] = operating_state(condition(samples, "power"))
        if not scenario.estimator.needs_model:  # It takes the channels as it learnt them.
            return None
        if self.learn_from is not None:
            return self.taught(scenario, context).recast(scenario, samples, context)
        duration = len(samples.time) * samples.dt
        if duration < SHORTEST:
            context.result.warn(Finding("record_too_short", values={"duration": duration}))
        else:
            context.result.warn(*_foundation_of(scenario).unseen(self.foundation))
        angle = float(self.yaw_history(samples).mean()) - UNTURNED_YAW
        changes: dict[str, Any] = {"estimator": self._with_harmonics(scenario.estimator, samples)}
        for role in "sensors", "targets", "inputs", "disturbances":
            members = getattr(scenario, role).items()
            changes[role] = {name: turned(m, angle) if isinstance(m, Directed) else m for name, m in members}
        aligned = scenario.model_copy(update=changes)
        aligned = aligned.model_copy(update={"estimator": self.with_lesson(aligned, samples, context)})
        first_loads = self.rotor_loads(samples)
        if first_loads:
            top = Point(kind="velocity", at=top_height(scenario))
            aligned = aligned.with_damper(Damper(top, float(first_loads.damping.mean())))
            if are_long_means(samples):
                means = np.abs(first_loads.on_top.mean(axis=0)) @ same_loads(aligned, scenario.structure)
                widened = with_gusts(aligned.estimator, dict(zip(aligned.unknown_inputs, means.tolist(), strict=True)))
                aligned = aligned.model_copy(update={"estimator": widened})

        def convert(block: Readings) -> Readings:
            loads = first_loads if block.samples is samples else self.rotor_loads(block.samples)
            return _with_allowances(self._in_nacelle_axes(aligned, angle, block, loads, context), context)

        return Recast(aligned, convert, net_of_logged_loads=self.rotor is not None)

    def _with_harmonics(self, estimator: Estimator, samples: Samples) -> Estimator:
        """An estimator without priors has no harmonics to set, and an idling rotor makes none."""
        if not self.harmonics or not hasattr(estimator, "with_fundamentals"):
            return estimator
        speed = np.abs(condition(samples, "rotor_speed"))
        running = self.rotor.turning(speed) if self.rotor else speed > 0
        if not running.any():
            return estimator
        frequency = float(speed[running].mean()) / (2 * np.pi)
        changed: Estimator = estimator.with_fundamentals({name: n * frequency for name, n in self.harmonics.items()})
        return changed

    def _in_nacelle_axes(
        self, aligned: Scenario, angle: float, block: Readings, loads: RotorLoads | None, context: Context
    ) -> Readings:
        """The readings that the `aligned` scenario's sensors would give, less their response to the rotor's `loads`."""
        samples = block.samples
        store = context.store
        turn = (self.yaw_history(samples) - UNTURNED_YAW - angle + 180) % 360 - 180
        stray = float(np.abs(turn).max())
        turn = np.unwrap(np.radians(turn)) if stray > STEADY_YAW else np.zeros_like(turn)
        response = logged_response(aligned, loads, turn, samples.dt, store) if loads else None
        explained = response.sensors if response else np.zeros_like(samples.sensors)

        warnings = hole_warnings(samples)
        readings = samples.sensors - explained
        running = loads is not None and np.median(loads.damping) > 0
        names = list(aligned.sensors)
        shares = {
            channel: share._replace(readings=rotated(share.readings, np.radians(angle) + turn))
            for channel, share in samples.shares.items()
        }
        for group in sorted({sensor.group for sensor in aligned.sensors.values() if sensor.group}):
            pair = [names.index(f"{group}_{axis}") for axis in AXES]
            rest = samples.sensors[:, pair] - rotated(explained[:, pair], -np.radians(angle) - turn)
            # A bias is fixed on the compass, and would wander in the nacelle's axes. Keep it where the mean yaw has it.
            sensor = aligned.sensors[names[pair[0]]]
            biased = response and sensor.bias_std and not np.isnan(rest).all()
            bias = np.nanmean(rest, axis=0) if biased else np.zeros(2)
            readings[:, pair] = rotated(rotated(rest - bias, turn) + bias, np.radians(angle))
            if running:
                expected = explained[:, pair]
                own = {channel: share.readings for channel, share in shares.items() if share.group == group}
                warnings += alignment_warnings(group, readings[:, pair] + expected, expected, own, samples.dt)
                if sensor.kind in SURFACE:
                    offset_std = np.hypot(sensor.bias_std, sensor.drift_std)
                    warnings += mean_warnings(group, readings[:, pair], expected, offset_std)

        if stray > LONE_YAW:
            warnings += _unturned(aligned, stray)
        if loads:
            warnings += rotor_warnings(loads, samples)
            codes = {finding.code for finding in warnings}
            of_log = check_log(self, aligned, samples, loads, explained, context)
            warnings += [finding for finding in of_log if finding.code not in codes]
        axes = NacelleAxes(aligned, samples, turn if turn.any() else None, response and response.estimated, store)
        return Readings(samples._replace(sensors=readings, shares=shares).with_findings(*warnings), block.own, axes)


def _with_allowances(readings: Readings, context: Context) -> Readings:
    axes = readings.axes
    assert isinstance(axes, NacelleAxes)
    return readings._replace(widen=Allowances(axes, _foundation_of(axes.aligned), context.result))


def _foundation_of(scenario: Scenario) -> FittedFoundation:
    """The fit that `before_estimate` has left with a scenario."""
    turbine = scenario.analyses["turbine"]
    assert isinstance(turbine, Turbine)
    assert turbine._fitted
    return turbine._fitted


def _unturned(aligned: Scenario, stray: float) -> list[Finding]:
    lone = {name: sensor for name, sensor in aligned.sensors.items() if not sensor.group}
    return [
        Finding("not_on_compass", (name,), {"angle": stray})
        for name, member in [*lone.items(), *aligned.inputs.items()]
        if getattr(member, "heading", None) is not None
    ]
