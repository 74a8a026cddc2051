"""All checks of one case, in the order in which its record, its estimate and its scores become known."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from vsense.diagnostics.moments import Moments
from vsense.filtering.results import ErrorBudget, Estimate, SteadyState
from vsense.quality import estimate_checks, record_checks
from vsense.quality.examined import Examined
from vsense.quality.faulty_sensors import DISAGREEMENTS, judge
from vsense.quality.findings import Finding, findings_behind
from vsense.quality.record_checks import MOSTLY_GAPS
from vsense.records.base import Samples
from vsense.records.synthetic import Synthetic

EXAMINED = 2000
"""Statistics over time use at most this many samples, evenly spread."""


class Checks:
    """Examines one case as it runs. What several blocks of a long record show is reported once, as the first has it.

    Args:
        case: What is examined.
        findings: The case's findings, to which these checks add.
        detectable: The model's sensors are known to see every input.

    Attributes:
        disagreement: The sensors' worst so far, or None if they have not been compared.
    """

    def __init__(self, case: Examined, findings: list[Finding], detectable: bool) -> None:
        self.case = case
        self.findings = findings
        self.detectable = detectable
        self.disagreement: float | None = None
        self._reference_means = np.zeros(len(case.setup.estimated))
        self._estimates = Moments(len(case.setup.estimated))
        self._readings = Moments(len(case.setup.sensors))
        self._budget: ErrorBudget | None = None

    def repaired(self, samples: Samples) -> Samples:
        """Note what screening found, what the sensors cannot see, and whether they agree. This needs no estimate.

        Returns:
            The samples to estimate from, in which a faulty sensor may have been reversed or left out.
        """
        case = self.case
        self._note(*findings_behind(samples.warnings, samples.findings))
        self._note(record_checks.unseen_static_load(case, samples, self.detectable))
        if isinstance(case.record, Synthetic):  # Its sensors have no faults.
            return samples
        self._note(record_checks.drowned_sensors(case, samples))
        if case.relations is None:
            return samples
        verdict = judge(case, case.relations, samples)
        self.disagreement = float(np.fmax(verdict.disagreement, np.array(self.disagreement, float)))
        self._note(verdict.finding)
        return verdict.samples

    def of_filter(self, steady: SteadyState) -> None:
        """Whether the converged filter listens to its sensors."""
        self._note(estimate_checks.ignored_sensors(self.case, steady))

    def of_estimate(self, samples: Samples, estimate: Estimate, first_scored: int) -> None:
        """Whether a block's estimate says anything, and whether the sensors read what the filter expects."""
        self._note(*findings_behind(estimate.warnings, estimate.findings))
        self._note(estimate_checks.doubtful_stiffness(self.case, estimate))
        scored = len(samples.time) - first_scored
        if scored <= 0:
            return
        rows = slice(first_scored, None, 1 + scored // EXAMINED)
        self._note(estimate_checks.gaps(self.case, estimate, first_scored, samples.reference))
        if not self._has(DISAGREEMENTS):  # A sensor's fault explains large innovations better.
            self._note(estimate_checks.large_innovations(self.case, estimate, rows))
        self._budget = self._budget or estimate.budget
        self._readings.add(samples.sensors[rows])
        self._estimates.add(estimate.mean[rows])
        self._reference_means = np.fmax(self._reference_means, np.abs(samples.reference[rows].mean(axis=0)))

    def of_scores(self, scores: Mapping[str, Sequence[float]]) -> None:
        """Whether the predicted error is large, and whether the true one exceeds its reference or its band."""
        if not self._has(["static_load_unseen", "band_missing"]):  # Each of these explains it better.
            lacking = self.case.sensors_among(self._readings.count < (1 - MOSTLY_GAPS) * self._readings.rows)
            self._note(estimate_checks.large_predicted_error(self.case, scores, self._estimates, self._budget, lacking))
        self._note(*estimate_checks.large_errors(self.case, scores, self._reference_means))

    def _has(self, codes: Iterable[str]) -> bool:
        return not {finding.code for finding in self.findings}.isdisjoint(codes)

    def _note(self, *findings: Finding | None) -> None:
        """Add findings. If an earlier block had one too, only its `span` of time grows."""
        for finding in filter(None, findings):
            gists = list(map(_gist, self.findings))
            if _gist(finding) not in gists:
                self.findings.append(finding)
            elif finding.values.get("span"):
                i = gists.index(_gist(finding))
                span = [self.findings[i].values["span"][0], finding.values["span"][1]]
                self.findings[i] = replace(self.findings[i], values={**self.findings[i].values, "span": span})


def _gist(finding: Finding) -> tuple[object, ...]:
    """All that tells two faults apart: a finding's words and the times of its samples, but not its sizes."""
    values = finding.values
    words = [value for value in values.values() if isinstance(value, str)]
    faults = [suspect.get("fault") for suspect in values.get("suspects", [])]
    return finding.code, finding.subjects, words, faults, values.get("times")
