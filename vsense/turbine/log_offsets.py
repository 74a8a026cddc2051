"""The lag of the SCADA's clock and the offset of its yaw, from all files of a campaign."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vsense.cache.physics import observed, record_stage
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store, as_bytes, as_text
from vsense.case.scenario import Scenario
from vsense.case.survey import Campaign, Changes, held
from vsense.records.channels import MAIN, locate, uses_of
from vsense.records.measured import Measured
from vsense.records.rings import resolved_samples, resolved_sensors
from vsense.turbine.agreement import LAG_TOLERANCE, SIGNIFICANT, YAW_TOLERANCE, agreement
from vsense.turbine.axes import turned
from vsense.turbine.gusts import Value
from vsense.turbine.nacelle import Nacelle, nacelle_of
from vsense.turbine.operation import MISALIGNED, ROTOR_CONDITIONS
from vsense.turbine.response import logged_response

LASTING = 3
"""So many files in a row that agree on another value mean that the clock or the encoder was set anew."""


class _Offset(NamedTuple):
    """How one kind of offset is pooled. The sizes are in its unit."""

    tolerance: float
    """A file that differs from the others by more, beyond its own error, does not fit."""
    scatter: float
    """What a file's value may be off by, beside its standard error."""
    least: float
    """A smaller offset is left as it is. The method's own bias is a fraction of this."""
    step: float
    """A correction is kept until the files have moved by this much."""


LAG = _Offset(LAG_TOLERANCE, scatter=0.2, least=1.0, step=0.5)
YAW = _Offset(YAW_TOLERANCE, scatter=1.0, least=3.0, step=1.0)


def survey_log(campaign: Campaign[Scenario]) -> list[Changes]:
    """Correct the lag and the yaw of each file, unless the study states them."""
    files = campaign.survey(log_stage)
    usable = {number: arrays for number, arrays in enumerate(files) if arrays is not None}
    order = sorted(usable, key=lambda number: np.nan_to_num(usable[number]["start"]))
    lags = pooled([Value(*usable[number]["lag"]) for number in order], LAG)
    turns = pooled([Value(*usable[number]["turn"]) for number in order], YAW)
    free_yaw = nacelle_of(campaign.case()).yaw_offset is None

    changes: list[Changes] = [{} for _ in files]
    for number, lag, turn in zip(order, lags, turns, strict=True):
        sources = as_text(usable[number]["sources"]).splitlines()
        if lag and sources and not _states_lag(campaign.settings[number], sources):
            changes[number]["turbine.corrections.lag"] = lag
            changes[number] |= {f"record.sources.{source}.lag": lag for source in sources}
        # A larger turn may come from a reversed channel, which mirrors the loads. Those files stay in doubt.
        if turn and free_yaw and abs(turn) < MISALIGNED:
            changes[number]["turbine.corrections.yaw_offset"] = turn
    return changes


def _states_lag(settings: dict[str, Any], sources: list[str]) -> bool:
    return any("lag" in settings["record"]["sources"][source] for source in sources)


@dataclass
class _Period:
    """Files in a row that share an offset."""

    offset: _Offset
    first: int
    weight: float = 0.0
    total: float = 0.0
    running: list[Value] = field(default_factory=list)
    """The weighted mean of its first file, its first two, and so on."""

    def admits(self, file: Value) -> bool:
        if not self.running:
            return True
        mean = self.running[-1]
        return bool(
            abs(file.value - mean.value) <= self.offset.tolerance + SIGNIFICANT * np.hypot(file.error, mean.error)
        )

    def add(self, file: Value) -> None:
        weight = 1 / (file.error**2 + self.offset.scatter**2)
        self.weight += weight
        self.total += weight * file.value
        self.running.append(Value(self.total / self.weight, self.weight**-0.5))

    def correction(self) -> float:
        """Zero unless the offset is significant."""

        def has_moved(kept: float, later: float) -> bool:
            return abs(later - kept) > self.offset.step

        least = self.offset.least
        if not self.running or abs(self.running[-1].value) < least - self.offset.step:
            return 0.0
        significant = [mean.value for mean in self.running if abs(mean.value) > max(least, SIGNIFICANT * mean.error)]
        return round(float(held([0.0, *significant], has_moved)), 1)


def pooled(files: list[Value], offset: _Offset) -> list[float]:
    """The correction of each file, from what the files say in time order. NaN marks one that says nothing.

    A file that strays gets the correction of those around it, so that its own check then flags it.
    """
    periods = [_Period(offset, 0)]
    strays = None
    for number, file in enumerate(files):
        if np.isnan(file.value):
            continue
        if periods[-1].admits(file):
            periods[-1].add(file)
            strays = None
            continue
        if strays is None or not strays.admits(file):
            strays = _Period(offset, number)
        strays.add(file)
        # At the start it is open which files are the strays, so there the majority decides.
        if len(periods[-1].running) < min(LASTING, len(strays.running)):
            strays.first = periods.pop().first
        elif len(strays.running) < LASTING:
            continue
        periods.append(strays)
        strays = None

    corrections = np.zeros(len(files))
    for period in periods:
        corrections[period.first :] = period.correction()
    return [float(value) for value in corrections]


def log_stage(case: Scenario) -> Stage:
    """One file's date, its lag and turn with their errors, and the sources that hold its rotor's conditions."""
    nacelle = nacelle_of(case)
    record = record_stage(case.record, case)
    settings = [case.record, list(case.sensors.items()), case.checks.rings, case.structure, case.model_error]
    settings += [nacelle.rotor, nacelle.cutoff, nacelle.yaw, nacelle.used_yaw_offset]
    return Stage(["log", record.settings, *settings], lambda store: _survey_file(case, nacelle, store), (record,))


def _survey_file(case: Scenario, nacelle: Nacelle, store: Store | None) -> Arrays:
    samples = resolved_samples(case.sensors, observed(case.record, case, store), case.checks.rings)
    angle = float(nacelle.turn_history(samples).mean())
    sensors = {name: turned(sensor, angle) for name, sensor in resolved_sensors(case.sensors).items()}
    aligned = case.model_copy(update={"sensors": sensors, "targets": {}})
    loads = nacelle.rotor_loads(samples)
    assert loads
    predicted = logged_response(aligned, loads, np.zeros(len(samples.time)), samples.dt, store).sensors
    found = agreement(nacelle, aligned, samples, loads, predicted, store)
    lag, turn = (found.fit.lag, found.fit.turn) if found and found.conclusive else (Value(), Value())
    sources = as_bytes("\n".join(_log_sources(case)))
    return {"start": np.array(samples.start), "lag": np.array(lag), "turn": np.array(turn), "sources": sources}


def _log_sources(case: Scenario) -> list[str]:
    """The sources of the rotor's conditions. None if one lies in the record's own file, or beside a sensor."""
    assert isinstance(case.record, Measured)
    tables = case.record.tables()
    uses = uses_of(case, case.record.conditions)
    logs = {locate(use, tables).source for use in uses if use.role == "operating" and use.name in ROTOR_CONDITIONS}
    others = {locate(use, tables).source for use in uses if use.role == "sensor"}
    return [] if logs & {MAIN, *others} else sorted(logs)
