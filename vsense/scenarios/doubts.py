"""Reasons to doubt an estimate, as sentences that name what is at fault and a remedy. docs/warnings.md lists them."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy.special import ndtri

from vsense.diagnostics.agreement import LIMIT, RIVAL, Agreement, Suspect, compare_sensors
from vsense.diagnostics.blindness import ignores_sensors, unseen_static_loads
from vsense.diagnostics.scores import rms
from vsense.errors import HeldOut
from vsense.filtering.results import Estimate, SteadyState
from vsense.records.base import Samples
from vsense.records.measured import Measured
from vsense.records.rings import with_reversed
from vsense.records.synthetic import Synthetic
from vsense.scenarios.result import Result
from vsense.scenarios.scenario import Scenario
from vsense.scenarios.turning import section_of
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model

MOSTLY_GAPS = 0.2
"""A sensor that misses this share of the record cannot be relied on for the static load."""
HARDLY_SEEN = 0.8
"""An estimate says little if its standard deviation is this share of its root mean square."""
USUAL_STD = 0.75
"""The quantile over time of that deviation, which leaves out a filter's start and short gaps."""
SURPRISED = 5.0
"""Innovations are far from their predicted size at this many times it."""
SURPRISED_DESPITE_MISMATCH = 10.0
"""The same limit if the band has already been widened by the model's own error."""
USUAL_INNOVATION = 0.9
"""The quantile over time of their magnitude, which leaves out the instants of a blow."""
STEADY_REFERENCE = 0.1
"""An error below this share of a reference's mean is small, however little the reference varies."""
UNSETTLED_PARAMETERS = 5.0
"""While parameters are estimated the model is known to be off, so only a disagreement above this is reported."""
EXACT_FACTOR = 0.15
"""A gain within this of 1 or of -1 is reported as that."""
EXAMINED = 2000
"""Statistics over time use at most this many samples, evenly spread."""
MOST_NAMES = 4


class Doubts:
    """Examines one case as it runs, and adds its warnings and its `sensor_disagreement` to `result`.

    Each kind of doubt is reported once, for the first block of a long record that raises it.
    """

    def __init__(self, scenario: Scenario, model: Model, result: Result) -> None:
        self.scenario = scenario
        self.model = model
        self.result = result
        result.warn(*scenario.structure.doubts())
        self._raised: set[str] = set()
        self._reference_means = np.zeros(len(scenario.estimated))
        # Where a study has targets, its inputs are means to that end, and need not be well known themselves.
        self._wanted = len(scenario.targets) or len(scenario.unknown_inputs)

    def of_record(self, samples: Samples) -> None:
        """What screening found, what the sensors cannot see, and whether they agree. This needs no estimate."""
        self.result.warn(*samples.warnings)
        self._warn("static", self._unseen_static_load(samples))
        if isinstance(self.scenario.record, Synthetic):  # Its sensors have no faults.
            return
        self._warn("drowned", self._drowned_sensors(samples))
        if self.scenario.structure.linear:
            agreement = compare_sensors(self.model, samples.sensors, samples.known)
            worst = np.fmax(agreement.worst, self.result.scores.get("sensor_disagreement", np.nan))
            self.result.scores["sensor_disagreement"] = float(worst)
            self._warn("agreement", self._disagreement(agreement, samples))

    def of_filter(self, steady: SteadyState) -> None:
        """Whether the converged filter listens to its sensors."""
        if ignores_sensors(steady, self.model):
            self._warn(
                "ignored",
                f"The estimator ignores {_named('sensor', list(self.scenario.sensors))}: it takes its model to be so "
                "certain that no reading changes the estimate. Give it model_noise, disturbances or larger inputs.",
            )

    def of_estimate(self, samples: Samples, estimate: Estimate) -> None:
        """Whether the estimate says anything, and whether the sensors read what the filter expects."""
        self.result.warn(*estimate.warnings)
        first = self.scenario.first_scored(samples.time)
        if first >= len(samples.time):
            return
        rows = slice(first, None, 1 + (len(samples.time) - first) // EXAMINED)
        if "static" not in self._raised:
            self._warn("hardly seen", self._hardly_seen(estimate.mean[first:], estimate.std[rows]))
        # A sensor's fault is the better explanation of large innovations.
        if estimate.innovations is not None and "agreement" not in self._raised:
            innovations = estimate.innovations[rows]
            if self.scenario.parameters:  # They are large by rights until the parameters are learnt.
                innovations = innovations[len(innovations) // 2 :]
            limit = SURPRISED_DESPITE_MISMATCH if estimate.mismatch else SURPRISED
            self._warn("innovations", self._surprises(innovations, limit))
        self._reference_means = np.fmax(self._reference_means, np.abs(samples.reference[rows].mean(axis=0)))

    def of_scores(self) -> None:
        """Whether an error exceeds the size of its reference, once the case is scored."""
        if "nrmse" not in self.result.scores:
            return
        nrmse = np.array(self.result.scores["nrmse"])
        wrong = (nrmse > 1) & (np.array(self.result.scores["rmse"]) > STEADY_REFERENCE * self._reference_means)
        for noun, members in ("target", self.scenario.targets), ("input", self.scenario.unknown_inputs):
            columns = [i for i, name in enumerate(self.scenario.estimated) if name in members and wrong[i]]
            if columns:
                names = [list(self.scenario.estimated)[i] for i in columns]
                finding = (
                    f"The error of {_named(noun, names)} is larger than the reference's own standard deviation, by a "
                    f"factor of {'up to ' if len(names) > 1 else ''}{nrmse[columns].max():.3g}. Check the reference's "
                    "sign and unit, the model, and whether the sensors can see it."
                )
                self.result.warn(HeldOut(finding))

    def _warn(self, kind: str, warning: str | None) -> None:
        if warning and kind not in self._raised:
            self._raised.add(kind)
            self.result.warn(warning)

    def _wanted_names(self, chosen: Array) -> str:
        noun = "target" if self.scenario.targets else "input"
        return _named(noun, list(compress(self.scenario.estimated, chosen[: self._wanted])))

    def _unseen_static_load(self, samples: Samples) -> str | None:
        working = np.isnan(samples.sensors).mean(axis=0) < MOSTLY_GAPS
        if not self.model.inputs.size or _wants_motion_only(self.scenario):
            return None
        if samples.explained is not None:  # Measured loads give the slow part.
            return None
        if working.all() and self.result.scores.get("detectable"):
            return None
        unseen = unseen_static_loads(self.model, working)[: self._wanted]
        if not unseen.any():
            return None
        inputs = _named("input", list(compress(self.scenario.unknown_inputs, np.asarray(unseen.any(axis=0)))))
        lacking = list(compress(self.scenario.sensors, ~working))
        during = f" during the gaps of {_named('sensor', lacking)}" if lacking else ""
        affected = self._wanted_names(np.asarray(unseen.any(axis=1)))
        return (
            f"No sensor sees a static or slow part of {inputs}{during}, so the estimate of {affected} lacks that "
            "part. Add a strain, tilt or displacement sensor, or set drift_cutoff to estimate the motion alone."
        )

    def _drowned_sensors(self, samples: Samples) -> str | None:
        spread = np.fmax.reduce(samples.sensors) - np.fmin.reduce(samples.sensors)
        names = list(compress(self.scenario.sensors, (samples.noise > spread) & (spread > 0)))
        if not names:
            return None
        return (
            f"The stated noise of {_named('sensor', names)} is larger than the whole range of its readings, so the "
            "estimator hardly uses them. Check the unit of the noise and of the channel."
        )

    def _disagreement(self, agreement: Agreement, samples: Samples) -> str | None:
        if agreement.sound or (self.scenario.parameters and agreement.worst < UNSETTLED_PARAMETERS):
            return None
        names = [self._sensor_words(name, samples) for name in self.scenario.sensors]
        names += [f"known input '{name}'" for name in self.scenario.known_inputs]
        when = f" from {samples.time[0]:.7g} to {samples.time[-1]:.7g} s" if self.scenario.record.long else ""
        suspects = agreement.suspects
        reversed_channels = self._reversed_channels(samples)
        if reversed_channels:
            names = [f"channel '{name}' of '{samples.shares[name].group}'" for name in reversed_channels]
            suspects = tuple(Suspect(i, gain=-1.0, delay=0.0, remaining=0.0) for i in range(len(names)))
        findings = [f"the {names[suspect.channel]} {_fault(suspect)}" for suspect in suspects]
        if len(findings) == 1:
            return f"By the other sensors and the model, {findings[0]}{when}. {_remedy(suspects[0])}"
        if findings:
            return (
                f"The sensors disagree through the model{when}, and cannot tell which is at fault: either "
                f"{', or '.join(findings)}. Check each of them, or add a sensor."
            )
        ranked = np.argsort(-np.nan_to_num(agreement.disagreement))[:MOST_NAMES]
        worst = [f"the {names[i]}" for i in ranked if agreement.disagreement[i] > agreement.worst / 2]
        return (
            f"The sensors disagree through the model{when}, {_listed(worst)} most, and no single faulty sensor "
            "explains it. Check their signs, units, places and clocks, and that the model has all the loads."
        )

    def _sensor_words(self, name: str, samples: Samples) -> str:
        """A study knows an axis of a sensor with `headings` only by its channels, so name those too."""
        group = self.scenario.sensors[name].group
        channels = [f"'{channel}'" for channel, share in samples.shares.items() if share.group == group]
        return f"sensor '{name}' (from {_listed(channels)})" if channels else f"sensor '{name}'"

    def _reversed_channels(self, samples: Samples) -> list[str]:
        """The channels whose other sign would end the disagreement. On the model's axes each is in two readings."""
        sensors = list(self.scenario.sensors)
        worst = {}
        for channel in samples.shares:
            agreement = compare_sensors(self.model, with_reversed(channel, sensors, samples), samples.known)
            if agreement.worst <= LIMIT:
                worst[channel] = agreement.worst
        return [channel for channel in worst if worst[channel] <= RIVAL * min(worst.values())]

    def _hardly_seen(self, mean: Array, std: Array) -> str | None:
        wanted = range(self._wanted)
        usual_std = np.array([_quantile(std[:, i], USUAL_STD) for i in wanted])
        sizes = np.array([rms(mean[:, i]) for i in wanted])
        # Some heading always lies near the neutral axis, so a target with a heading is judged by its whole section.
        places = [section_of(target) for target in self.scenario.targets.values()]
        if places:
            sizes = np.array([sizes[np.equal(places, place)].max() for place in places])
        unclear = usual_std > HARDLY_SEEN * sizes
        if not unclear.any():
            return None
        return (
            f"The sensors hardly see {self._wanted_names(unclear)}: the estimate is no larger than its own "
            "uncertainty. Add a sensor nearer to it, or use one with less noise."
        )

    def _surprises(self, innovations: Array, limit: float) -> str | None:
        expected = ndtri((1 + USUAL_INNOVATION) / 2)
        sizes = np.array([_quantile(np.abs(column), USUAL_INNOVATION) for column in innovations.T]) / expected
        names = list(compress(self.scenario.sensors, sizes > limit))
        if not names:
            return None
        return (
            f"The innovations of {_named('sensor', names)} are up to {np.nanmax(sizes):.0f} times their predicted "
            "size, so the filter fits poorly. Check the model and the sensors' noise, allow larger inputs, or give "
            "model_uncertainty."
        )


def _wants_motion_only(scenario: Scenario) -> bool:
    """Whether the study takes the static part out of its record or its estimate on purpose."""
    record = scenario.record
    if isinstance(record, Measured) and (record.detrend != "none" or (record.band and record.band[0])):
        return True
    return any(getattr(scenario.estimator, key, None) for key in ("drift_cutoff", "low_cut"))


def _fault(suspect: Suspect) -> str:
    if np.isnan(suspect.gain):
        return "does not follow the structure"
    parts = []
    if abs(suspect.gain + 1) <= EXACT_FACTOR:
        parts.append("has a reversed sign")
    elif abs(suspect.gain - 1) > EXACT_FACTOR or not suspect.delay:
        parts.append(f"reads about {float(f'{suspect.gain:.2g}'):g} times what it should")
    if suspect.delay:
        parts.append(f"is about {float(f'{abs(suspect.delay):.2g}'):g} s {'late' if suspect.delay > 0 else 'early'}")
    return " and ".join(parts)


def _remedy(suspect: Suspect) -> str:
    if np.isnan(suspect.gain):
        return "Check it and its place in the study, or leave it out."
    if suspect.delay:
        return "Check its logger's clock, or leave it out."
    if abs(suspect.gain + 1) <= EXACT_FACTOR:
        return "Check its wiring and direction, and correct it with a negative scale."
    return "Check its unit, calibration and place, and correct it with a scale."


def _quantile(values: Array, share: float) -> float:
    """Of the values that are not NaN. It is several times faster than numpy's on short arrays."""
    values = values[~np.isnan(values)]
    rank = int(share * len(values))
    return float(np.partition(values, rank)[rank]) if values.size else np.nan


def _named(noun: str, names: Sequence[str]) -> str:
    """Such as "the sensors 'top' and 'gauge'"."""
    quoted = [f"'{name}'" for name in names]
    if len(quoted) > MOST_NAMES + 1:
        quoted[MOST_NAMES:] = [f"{len(quoted) - MOST_NAMES} more"]
    return f"the {noun}{'s' if len(names) > 1 else ''} {_listed(quoted)}"


def _listed(words: Sequence[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
