"""Find the faulty gauges of a ring from their disagreement with the others. It needs no model of the structure.

Plane sections stay plane, so a ring's readings have three degrees of freedom. A fourth gauge shows that one is
wrong, and a fifth shows which.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from vsense.quality.findings import Finding
from vsense.quality.settings import RingLimits
from vsense.statespace.arrays import Array

MOST_FAULTS = 2
"""Sets of up to this many gauges are tried."""
MEDIAN_TO_STD = 1.4826
FEWEST_SAMPLES = 20


class ScreenedRing(NamedTuple):
    readings: Array
    """(samples, gauges), with NaN in place of what was found wrong."""
    findings: list[Finding]


def screen_ring(
    ring: str, gauges: list[str], design: Array, readings: Array, noise: float, bias: float, limits: RingLimits
) -> ScreenedRing:
    """Leave out the gauges, and the single samples, that the rest of the ring contradicts.

    Args:
        ring: The ring's name, for the warnings.
        gauges: The gauges' names.
        design: What each gauge reads of the two bending strains, then of any common strain: (gauges, 2 or 3).
        readings: (samples, gauges), with NaN in gaps.
        noise: The standard deviation of a sound gauge's noise.
        bias: The standard deviation of a sound gauge's constant error.
        limits: What counts as a contradiction.
    """
    readings = readings.copy()
    findings: list[Finding] = []
    # A gauge that is mostly a gap would leave few samples in which all can be compared.
    compared = np.flatnonzero(np.isnan(readings).mean(axis=0) < 0.5)
    comparison = _Comparison(design, readings, compared, noise, bias, limits)
    if not comparison.possible:
        return ScreenedRing(readings, findings)

    if comparison.misfit(compared) > comparison.allowed(limits.tolerance):
        suspects = comparison.suspects()
        if len(suspects) == 1:
            sound = np.setdiff1d(compared, suspects[0])
            for gauge in suspects[0]:
                values = {"ring": ring, **comparison.symptom(gauge, sound)}
                findings.append(Finding("ring_gauge_faulty", (gauges[gauge],), values, "repaired"))
                readings[:, gauge] = np.nan
            comparison = _Comparison(design, readings, sound, noise, bias, limits)
        elif comparison.misfit(compared) > comparison.allowed(limits.alarm):
            names = tuple(gauges[gauge] for gauge in (np.unique(suspects) if suspects else compared))
            findings.append(Finding("ring_disagrees", names, {"ring": ring}))

    for gauge, rows in comparison.spikes().items():
        readings[rows, gauge] = np.nan
        findings.append(Finding("ring_spike", (gauges[gauge],), {"ring": ring, "samples": len(rows)}, "repaired"))
    return ScreenedRing(readings, findings)


class _Comparison:
    """The samples in which all the `compared` gauges have a value, and how well subsets of them fit a plane."""

    def __init__(
        self, design: Array, readings: Array, compared: Array, noise: float, bias: float, limits: RingLimits
    ) -> None:
        self.limits = limits
        self.design = design
        self.compared = compared
        self.noise = noise
        self.bias = bias
        self.rows = np.flatnonzero(~np.isnan(readings[:, compared]).any(axis=1))
        self.readings = readings[self.rows]
        self.spare = len(compared) - design.shape[1]
        self.possible = self.spare > 0 and len(self.rows) >= FEWEST_SAMPLES

    def allowed(self, share: float) -> float:
        """The misfit that noise explains, or this share of a typical gauge's swing if that is more."""
        swing = np.median(self.readings[:, self.compared].std(axis=0))
        return float(max(self.limits.noise_margin * self.noise, share * swing))

    def _projector(self, used: Array) -> Array:
        """From the readings of the gauges `used` to what no plane explains of them."""
        return np.asarray(np.eye(len(used)) - self.design[used] @ np.linalg.pinv(self.design[used]))

    def misfit(self, used: Array) -> float:
        """The root mean square error per spare gauge, less the constant errors that are expected."""
        residual = self.readings[:, used] @ self._projector(used)
        offset = np.maximum(np.abs(residual.mean(axis=0)) - self.limits.noise_margin * self.bias, 0)
        return float(np.sqrt(np.sum(residual.var(axis=0) + offset**2) / (len(used) - self.design.shape[1])))

    def suspects(self) -> list[tuple[int, ...]]:
        """The smallest sets of gauges without which the rest agree."""
        wanted = self.misfit(self.compared) / self.limits.improvement
        for count in range(1, min(MOST_FAULTS, self.spare - 1) + 1):
            misfits = {
                faulty: self.misfit(np.setdiff1d(self.compared, faulty))
                for faulty in combinations(self.compared, count)
            }
            best = min(misfits.values())
            # One gauge may stand out while another, less wrong, still spoils the fit.
            further = count < min(MOST_FAULTS, self.spare - 1) and best > self.allowed(self.limits.alarm)
            if best < wanted and not further:
                as_good = min(wanted, self.limits.improvement * best)
                return [faulty for faulty, misfit in misfits.items() if misfit <= as_good]
        return []

    def symptom(self, gauge: int, sound: Array) -> dict[str, str | float]:
        """What is wrong with a gauge: its `symptom`, and its `gain` if it still follows the others."""
        expected = self.readings[:, sound] @ (self.design[gauge] @ np.linalg.pinv(self.design[sound]))
        reading = self.readings[:, gauge]
        covariance = np.cov(reading, expected)
        if covariance[0, 0] < 0.01 * covariance[1, 1]:
            return {"symptom": "dead"}
        if covariance[0, 1] ** 2 <= 0.9 * covariance[0, 0] * covariance[1, 1]:
            return {"symptom": "unrelated"}
        gain = float(covariance[0, 1] / covariance[1, 1])
        if gain < 0:
            return {"symptom": "reversed", "gain": gain}
        return {"symptom": "gain" if abs(gain - 1) > self.limits.alarm else "stray", "gain": gain}

    def spikes(self) -> dict[int, Array]:
        """By gauge, the rows in which it alone is far from the plane. That takes two spare gauges."""
        if self.spare < 2 or not self.possible:
            return {}
        projector = self._projector(self.compared)
        residual = self.readings[:, self.compared] @ projector
        residual = np.abs(residual - np.median(residual, axis=0))
        scores = residual / np.sqrt(np.maximum(projector.diagonal(), np.finfo(float).eps))
        typical = max(MEDIAN_TO_STD * float(np.median(scores)), self.noise)
        far = scores.max(axis=1) > max(self.limits.spike * typical, self.allowed(self.limits.alarm))
        blamed = self.compared[np.argmax(scores[far], axis=1)]
        return {int(gauge): self.rows[far][blamed == gauge] for gauge in np.unique(blamed)}
