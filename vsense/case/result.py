"""What one case gives, and where it works."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vsense.cache.store import Store
from vsense.quality.findings import Finding, add_findings
from vsense.statespace.arrays import Array


@dataclass
class Result:
    """`scores` and `arrays` are named as in `variables`; `labels` name the entries along their dimensions."""

    labels: dict[str, list[str]]
    units: dict[str, str]
    status: str = "ok"
    findings: list[Finding] = field(default_factory=list)
    """Faults that were found, and reasons to doubt a result whose status is ok."""
    scores: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        """The sentence of each of the `findings`."""
        return [str(finding) for finding in self.findings]

    def warn(self, *findings: Finding | str) -> None:
        """Add the findings that it does not have yet."""
        add_findings(self.findings, findings)

    def add(self, target: int, scores: Mapping[str, float]) -> None:
        """Set scores of one target, which is given by its index."""
        for name, value in scores.items():
            self.scores.setdefault(name, [np.nan] * len(self.labels["target"]))[target] = float(value)


class Context(NamedTuple):
    """What every step of a case shares."""

    result: Result
    """It grows as the case goes on, and stands even if a later step rules the case out."""
    store: Store | None = None
    """Where shared stages lie; without one they are computed here."""
