"""Reasons to doubt an estimate, as sentences that name what is at fault and a remedy. docs/warnings.md lists them."""

from itertools import compress

import numpy as np
from scipy.special import ndtri

from vsense.case.result import Result
from vsense.case.scenario import Scenario
from vsense.diagnostics.scores import rms
from vsense.errors import HeldOut
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.smoother import LOST_PRECISION
from vsense.quality.agreement import compare_sensors
from vsense.quality.blindness import ignores_sensors, unseen_static_loads
from vsense.quality.faulty_sensors import judge
from vsense.quality.wording import named
from vsense.records.base import Samples
from vsense.records.measured import Measured
from vsense.records.synthetic import Synthetic
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model
from vsense.tuning.modes import frequency_ratios
from vsense.turbine.axes import section_of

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
OVERCAUTIOUS = 0.2
"""If all innovations are below this share of their predicted size, the band says little of what the sensors see."""
USUAL_INNOVATION = 0.9
"""The quantile over time of their magnitude, which leaves out the instants of a blow."""
STEADY_REFERENCE = 0.1
"""An error below this share of a reference's mean is small, however little the reference varies."""
MOSTLY_COVERED = 0.5
LARGE_ERROR = 0.2
"""A band has failed if it holds less than that share of the reference, and the nrmse is above this."""
LARGE_SHIFT = 0.1
"""A first natural frequency that tuning moves by more than this share shows that the stiffness may be far off."""
FORCE_UNITS = ("N", "Pa")
"""How the units of forces, moments and stresses begin."""
UNSETTLED_PARAMETERS = 5.0
"""While parameters are estimated the model is known to be off, so only a disagreement above this is reported."""
EXAMINED = 2000
"""Statistics over time use at most this many samples, evenly spread."""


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

    def of_record(self, samples: Samples) -> Samples:
        """What screening found, what the sensors cannot see, and whether they agree. This needs no estimate.

        Returns:
            The samples to estimate from, in which a faulty sensor may have been reversed or left out.
        """
        self.result.warn(*samples.warnings)
        self._warn("static", self._unseen_static_load(samples))
        if isinstance(self.scenario.record, Synthetic):  # Its sensors have no faults.
            return samples
        self._warn("drowned", self._drowned_sensors(samples))
        if not self.scenario.structure.linear:
            return samples
        agreement = compare_sensors(self.model, samples.sensors, samples.known)
        worst = np.fmax(agreement.worst, self.result.scores.get("sensor_disagreement", np.nan))
        self.result.scores["sensor_disagreement"] = float(worst)
        if agreement.sound or (self.scenario.parameters and agreement.worst < UNSETTLED_PARAMETERS):
            return samples
        verdict = judge(self.scenario, self.model, samples, agreement)
        self._warn("agreement", verdict.warning)
        return verdict.samples

    def of_filter(self, steady: SteadyState) -> None:
        """Whether the converged filter listens to its sensors."""
        if ignores_sensors(steady, self.model):
            self._warn(
                "ignored",
                f"The estimator ignores {named('sensor', list(self.scenario.sensors))}: it takes its model to be so "
                "certain that no reading changes the estimate. Give it model_noise, disturbances or larger inputs.",
            )

    def of_estimate(self, samples: Samples, estimate: Estimate) -> None:
        """Whether the estimate says anything, and whether the sensors read what the filter expects."""
        self.result.warn(*estimate.warnings)
        if estimate.fitted and self.model.modal_forces is not None:
            self._warn("stiffness", self._doubtful_stiffness(estimate.fitted.model))
        first = self.scenario.first_scored(samples.time)
        if first >= len(samples.time):
            return
        rows = slice(first, None, 1 + (len(samples.time) - first) // EXAMINED)
        if "static" not in self._raised and LOST_PRECISION not in estimate.warnings:
            std = estimate.std[rows] * _needed_share_of_band(estimate.innovations)
            self._warn("hardly seen", self._hardly_seen(estimate.mean[first:], std))
        # A sensor's fault is the better explanation of large innovations.
        if estimate.innovations is not None and "agreement" not in self._raised:
            innovations = estimate.innovations[rows]
            if self.scenario.parameters:  # They are large by rights until the parameters are learnt.
                innovations = innovations[len(innovations) // 2 :]
            limit = SURPRISED_DESPITE_MISMATCH if estimate.mismatch else SURPRISED
            self._warn("innovations", self._surprises(innovations, limit))
        self._reference_means = np.fmax(self._reference_means, np.abs(samples.reference[rows].mean(axis=0)))

    def of_scores(self) -> None:
        """Whether an error exceeds the size of its reference, or its band, once the case is scored."""
        scores = self.result.scores
        if "nrmse" not in scores:
            return
        nrmse = np.array(scores["nrmse"])
        coverage = np.array(scores.get("coverage", np.full(len(nrmse), np.nan)))
        matters = np.array(scores["rmse"]) > STEADY_REFERENCE * self._reference_means
        wrong = matters & (nrmse > 1)
        # An input that is only a means to the targets may be poorly known, as long as its band says so.
        wrong[self._wanted :] &= ~(coverage[self._wanted :] >= MOSTLY_COVERED)
        for noun, members in ("target", self.scenario.targets), ("input", self.scenario.unknown_inputs):
            chosen = wrong & np.array([name in members for name in self.scenario.estimated])
            if chosen.any():
                finding = (
                    f"The error of {named(noun, list(compress(self.scenario.estimated, chosen)))} is larger than the "
                    f"reference's own standard deviation, by a factor of {'up to ' if chosen.sum() > 1 else ''}"
                    f"{nrmse[chosen].max():.3g}. Check the reference's sign and unit, the model, and whether the "
                    "sensors can see it."
                )
                self.result.warn(HeldOut(finding))

        # Only on a measured record does the band claim to hold the model's error.
        missed = (matters & ~wrong & (nrmse > LARGE_ERROR) & (coverage < MOSTLY_COVERED))[: self._wanted]
        if self.model.measured and missed.any():
            finding = (
                f"The band of {self._wanted_names(missed)} holds as little as "
                f"{100 * coverage[: self._wanted][missed].min():.0f} % of the reference. Look for a load that the "
                "study lacks, a sensor's bias, or a wrong stiffness."
            )
            self.result.warn(HeldOut(finding))

    def _warn(self, kind: str, warning: str | None) -> None:
        if warning and kind not in self._raised:
            self._raised.add(kind)
            self.result.warn(warning)

    def _wanted_names(self, chosen: Array) -> str:
        noun = "target" if self.scenario.targets else "input"
        return named(noun, list(compress(self.scenario.estimated, chosen[: self._wanted])))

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
        inputs = named("input", list(compress(self.scenario.unknown_inputs, np.asarray(unseen.any(axis=0)))))
        lacking = list(compress(self.scenario.sensors, ~working))
        during = f" during the gaps of {named('sensor', lacking)}" if lacking else ""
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
            f"The stated noise of {named('sensor', names)} is larger than the whole range of its readings, so the "
            "estimator hardly uses them. Check the unit of the noise and of the channel."
        )

    def _doubtful_stiffness(self, tuned: Model) -> str | None:
        """Tuned frequencies mend the dynamics, but only the stiffness turns a strain or a motion into a force."""
        if tuned.states is self.model.states or tuned.states.size != self.model.states.size:
            return None
        ratios = frequency_ratios(self.model, tuned)
        if not ratios.size or abs(ratios[0] - 1) <= LARGE_SHIFT:
            return None
        measured = {sensor.unit.startswith(FORCE_UNITS) for sensor in self.scenario.sensors.values()}
        converted = np.array(
            [member.unit.startswith(FORCE_UNITS) not in measured for member in self.scenario.estimated.values()]
        )
        if not converted[: self._wanted].any():
            return None
        return (
            f"The sensors show a first natural frequency of {ratios[0]:.2f} times the model's. If the stiffness is "
            f"the cause, {self._wanted_names(converted)} may be off by a factor of {ratios[0] ** 2:.2g}. Correct the "
            "model's stiffness or mass."
        )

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
            f"The innovations of {named('sensor', names)} are up to {np.nanmax(sizes):.0f} times their predicted "
            "size, so the filter fits poorly. Check the model and the sensors' noise, allow larger inputs, or give "
            "model_uncertainty."
        )


def _needed_share_of_band(innovations: Array | None) -> float:
    """A filter that is told of far more noise than there is has a band too wide by about its innovations' size."""
    if innovations is None:
        return 1.0
    sizes = [rms(column[~np.isnan(column)]) for column in innovations.T if not np.isnan(column).all()]
    largest = float(max(sizes, default=1.0))
    return largest if largest < OVERCAUTIOUS else 1.0


def _wants_motion_only(scenario: Scenario) -> bool:
    """Whether the study takes the static part out of its record or its estimate on purpose."""
    record = scenario.record
    if isinstance(record, Measured) and (record.detrend != "none" or (record.band and record.band[0])):
        return True
    return any(getattr(scenario.estimator, key, None) for key in ("drift_cutoff", "low_cut"))


def _quantile(values: Array, share: float) -> float:
    """Of the values that are not NaN. It is several times faster than numpy's on short arrays."""
    values = values[~np.isnan(values)]
    rank = int(share * len(values))
    return float(np.partition(values, rank)[rank]) if values.size else np.nan
