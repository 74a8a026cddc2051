"""What is said, and what is done, when a record's sensors disagree through the model."""

from typing import NamedTuple

import numpy as np

from vsense.case.scenario import Scenario
from vsense.estimators.latent_force import LatentForce
from vsense.quality.agreement import LIMIT, RIVAL, Agreement, Suspect, compare_sensors
from vsense.quality.blindness import unseen_static_loads
from vsense.quality.wording import MOST_NAMES, listed
from vsense.records.base import Samples
from vsense.records.measured import Measured
from vsense.records.rings import with_reversed
from vsense.statespace.model import Model

EXACT_FACTOR = 0.15
"""A gain within this of 1 or of -1 is reported as that."""


class Verdict(NamedTuple):
    """On a record whose sensors disagree."""

    warning: str
    samples: Samples
    """Those to estimate from. A sensor that is at fault beyond doubt may have been reversed, or made a gap."""


def judge(scenario: Scenario, model: Model, samples: Samples, agreement: Agreement) -> Verdict:
    """Name the faulty sensor, or else the suspects, or else those that disagree most."""
    names = [_sensor_words(scenario, name, samples) for name in scenario.sensors]
    names += [f"known input '{name}'" for name in scenario.known_inputs]
    when = f" from {samples.time[0]:.7g} to {samples.time[-1]:.7g} s" if scenario.record.long else ""
    suspects = agreement.suspects
    reversed_channels = _reversed_channels(scenario, model, samples)
    if reversed_channels:
        names = [f"channel '{name}' of '{samples.shares[name].group}'" for name in reversed_channels]
        suspects = tuple(Suspect(i, gain=-1.0, delay=0.0, remaining=0.0) for i in range(len(names)))
    findings = [f"the {names[suspect.channel]} {_fault(suspect)}" for suspect in suspects]

    if len(findings) == 1:
        warning = f"By the other sensors and the model, {findings[0]}{when}. {_remedy(suspects[0])}"
        verdict = Verdict(warning, samples)
        return verdict if reversed_channels else _mended(verdict, scenario, model, suspects[0])
    if findings:
        warning = (
            f"The sensors disagree through the model{when}, and cannot tell which is at fault: either "
            f"{', or '.join(findings)}. Check each of them, or add a sensor."
        )
        return Verdict(warning, samples)
    ranked = np.argsort(-np.nan_to_num(agreement.disagreement))[:MOST_NAMES]
    worst = [f"the {names[i]}" for i in ranked if agreement.disagreement[i] > agreement.worst / 2]
    warning = (
        f"The sensors disagree through the model{when}, {listed(worst)} most, and no single faulty sensor "
        "explains it. Check their signs, units, places and clocks, and that the model has all the loads."
    )
    return Verdict(warning, samples)


def _mended(verdict: Verdict, scenario: Scenario, model: Model, suspect: Suspect) -> Verdict:
    """Undo a reversed sign, which is exact. A factor or a delay is only known roughly, so that sensor is left out."""
    record = scenario.record
    may_change = isinstance(record, Measured) and record.screen and not record.long and not scenario.parameters
    sensors = list(scenario.sensors.values())
    # Two sensors cannot outvote each other, and the axes of a sensor with `headings` share their channels.
    if not may_change or len(sensors) < 3 or suspect.channel >= len(sensors) or sensors[suspect.channel].group:
        return verdict
    readings = verdict.samples.sensors.copy()
    if _is_reversed(suspect) and not suspect.delay and verdict.samples.explained is None:
        readings[:, suspect.channel] *= -1
        action = "The estimate uses it with the other sign."
    elif isinstance(scenario.estimator, LatentForce) and _can_be_spared(model, suspect.channel):
        readings[:, suspect.channel] = np.nan
        action = "The estimate does without it."
    else:
        return verdict
    return Verdict(f"{verdict.warning} {action}", verdict.samples._replace(sensors=readings))


def _can_be_spared(model: Model, sensor: int) -> bool:
    """Whether the other sensors are as many as the unknown inputs, and see the static loads that all together do."""
    every = np.ones(model.sensor_count, bool)
    others = np.arange(model.sensor_count) != sensor
    sees_as_much = np.array_equal(unseen_static_loads(model, others), unseen_static_loads(model, every))
    return sees_as_much and model.sensor_count > model.inputs.size


def _sensor_words(scenario: Scenario, name: str, samples: Samples) -> str:
    """A study knows an axis of a sensor with `headings` only by its channels, so name those too."""
    group = scenario.sensors[name].group
    channels = [f"'{channel}'" for channel, share in samples.shares.items() if share.group == group]
    return f"sensor '{name}' (from {listed(channels)})" if channels else f"sensor '{name}'"


def _reversed_channels(scenario: Scenario, model: Model, samples: Samples) -> list[str]:
    """The channels whose other sign would end the disagreement. On the model's axes each is in two readings."""
    sensors = list(scenario.sensors)
    worst = {}
    for channel in samples.shares:
        agreement = compare_sensors(model, with_reversed(channel, sensors, samples), samples.known)
        if agreement.worst <= LIMIT:
            worst[channel] = agreement.worst
    return [channel for channel in worst if worst[channel] <= RIVAL * min(worst.values())]


def _is_reversed(suspect: Suspect) -> bool:
    return abs(suspect.gain + 1) <= EXACT_FACTOR


def _fault(suspect: Suspect) -> str:
    if np.isnan(suspect.gain):
        return "does not follow the structure"
    parts = []
    if _is_reversed(suspect):
        parts.append("has a reversed sign")
    elif abs(suspect.gain - 1) > EXACT_FACTOR or not suspect.delay:
        parts.append(f"reads about {_two_digits(suspect.gain)} times what it should")
    if suspect.delay:
        parts.append(f"is about {_two_digits(abs(suspect.delay))} s {'late' if suspect.delay > 0 else 'early'}")
    return " and ".join(parts)


def _two_digits(value: float) -> str:
    """Such as 1200, where the format alone would give 1.2e+03."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:g}"


def _remedy(suspect: Suspect) -> str:
    if np.isnan(suspect.gain):
        return "Check it and its place in the study, or leave it out."
    if suspect.delay:
        return "Check its logger's clock, or leave it out."
    if _is_reversed(suspect):
        return "Check its wiring and direction, and correct it with a negative scale."
    return "Check its unit, calibration and place, and correct it with a scale."
