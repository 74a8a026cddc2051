"""What is found, and what is done, when a record's sensors disagree."""

from typing import Any, NamedTuple

import numpy as np

from vsense.estimators.latent_force import LatentForce
from vsense.quality.agreement import Agreement, Suspect, compare_sensors
from vsense.quality.blindness import unseen_static_loads
from vsense.quality.examined import Examined
from vsense.quality.findings import Finding
from vsense.quality.relations import Relations
from vsense.quality.settings import AgreementLimits
from vsense.records.base import Samples
from vsense.records.measured import Measured
from vsense.records.rings import with_reversed

MOST_NAMED = 4
"""Of the channels that disagree, where no fault explains it."""
DISAGREEMENTS = ("sensor_faulty", "sensor_suspects", "sensors_disagree")
"""The codes of the findings."""


class Judgement(NamedTuple):
    """On how a record's sensors agree."""

    samples: Samples
    """Those to estimate from. A sensor that is at fault beyond doubt may have been reversed, or made a gap."""
    disagreement: float
    finding: Finding | None = None


def judge(case: Examined, relations: Relations, samples: Samples) -> Judgement:
    """Compare the sensors. Name the faulty one, or else the suspects, or else those that disagree most."""
    limits = case.limits.agreement
    agreement = compare_sensors(relations, samples.sensors, samples.known, samples.dt, limits)
    # While parameters are estimated, the model is known to be off.
    if agreement.sound or (case.setup.parameters and agreement.worst < 2 * limits.unexplained):
        return Judgement(samples, agreement.worst)

    action = "none"
    suspects = _reversed_channels(case, relations, samples, agreement.worst)
    if not suspects:
        suspects = [_channel(case, samples, each.channel) | _fault(each, limits) for each in agreement.suspects]
        if len(suspects) == 1:
            action, samples = _mended(case, samples, agreement.suspects[0])
    if suspects:
        code = "sensor_faulty" if len(suspects) == 1 else "sensor_suspects"
    else:
        code = "sensors_disagree"
        suspects = [_channel(case, samples, channel) for channel in _worst_channels(agreement)]
    span = samples.time[[0, -1]].tolist() if case.record.long else None
    values = {"suspects": suspects, "action": action, "span": span, "basis": case.basis}
    return Judgement(samples, agreement.worst, Finding(code, tuple(each["name"] for each in suspects), values))


def _worst_channels(agreement: Agreement) -> list[int]:
    ranked = np.argsort(-np.nan_to_num(agreement.disagreement))[:MOST_NAMED]
    return [channel for channel in ranked.tolist() if agreement.disagreement[channel] > agreement.worst / 2]


def _mended(case: Examined, samples: Samples, suspect: Suspect) -> tuple[str, Samples]:
    """What is done about a sensor, and the samples after it.

    A reversed sign is undone, which is exact. A factor or a delay is only known roughly, so that sensor is left out.
    """
    may_change = isinstance(case.record, Measured) and case.record.screen and not case.setup.parameters
    sensors = list(case.setup.sensors.values())
    # Two sensors cannot outvote each other, and the axes of a sensor with `headings` share their channels.
    if not may_change or len(sensors) < 3 or suspect.channel >= len(sensors) or sensors[suspect.channel].group:
        return "none", samples
    readings = samples.sensors.copy()
    if _is_reversed(suspect, case.limits.agreement) and not suspect.delay and not case.net_of_logged_loads:
        readings[:, suspect.channel] *= -1
        return "reversed", samples._replace(sensors=readings)
    if _can_be_spared(case, suspect.channel):
        readings[:, suspect.channel] = np.nan
        return "left_out", samples._replace(sensors=readings)
    return "none", samples


def _can_be_spared(case: Examined, sensor: int) -> bool:
    """Whether the other sensors are as many as the unknown inputs, and see the static loads that all together do."""
    model = case.model
    if model is None or not isinstance(case.estimator, LatentForce):
        return False
    every = np.ones(model.sensor_count, bool)
    others = np.arange(model.sensor_count) != sensor
    sees_as_much = np.array_equal(unseen_static_loads(model, others), unseen_static_loads(model, every))
    return sees_as_much and model.sensor_count > model.inputs.size


def _channel(case: Examined, samples: Samples, index: int) -> dict[str, Any]:
    """Names a sensor or a known input. A study knows an axis of a sensor with `headings` only by its channels."""
    sensors = case.setup.sensors
    name = [*sensors, *case.setup.known_inputs][index]
    if index >= len(sensors):
        return {"name": name, "role": "known input", "channels": []}
    channels = [channel for channel, share in samples.shares.items() if share.group == sensors[name].group]
    return {"name": name, "role": "sensor", "channels": channels}


def _reversed_channels(
    case: Examined, relations: Relations, samples: Samples, disagreement: float
) -> list[dict[str, Any]]:
    """The channels whose other sign would end this `disagreement`. On the model's axes each is in two readings."""
    limits = case.limits.agreement
    worst = {}
    for channel in samples.shares:
        readings = with_reversed(channel, list(case.setup.sensors), samples)
        agreement = compare_sensors(relations, readings, samples.known, samples.dt, limits)
        if agreement.sound and agreement.worst <= limits.cured * disagreement:
            worst[channel] = agreement.worst
    fault = {"role": "channel", "fault": "reversed", "gain": -1.0, "delay": 0.0}
    return [
        {"name": channel, "group": samples.shares[channel].group, **fault}
        for channel in worst
        if worst[channel] <= limits.rival * min(worst.values())
    ]


def _is_reversed(suspect: Suspect, limits: AgreementLimits) -> bool:
    return abs(suspect.gain + 1) <= limits.gain_tolerance


def _fault(suspect: Suspect, limits: AgreementLimits) -> dict[str, Any]:
    if np.isnan(suspect.gain):
        return {"fault": "unrelated", "gain": None, "delay": 0.0}
    if _is_reversed(suspect, limits):
        fault = "reversed"
    elif abs(suspect.gain - 1) > limits.gain_tolerance or not suspect.delay:
        fault = "gain"
    else:
        fault = "delay"
    return {"fault": fault, "gain": suspect.gain, "delay": suspect.delay}
