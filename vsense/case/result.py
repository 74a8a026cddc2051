"""What one case gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vsense.statespace.arrays import Array


@dataclass
class Result:
    """`scores` and `arrays` are named as in `variables`; `labels` name the entries along their dimensions."""

    labels: dict[str, list[str]]
    units: dict[str, str]
    status: str = "ok"
    warnings: list[str] = field(default_factory=list)
    """Reasons to doubt a result whose status is ok. Each names the sensor, input or target at fault."""
    scores: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)

    def warn(self, *warnings: str) -> None:
        """Add the warnings that it does not have yet."""
        self.warnings = list(dict.fromkeys([*self.warnings, *warnings]))

    def add(self, target: int, scores: Mapping[str, float]) -> None:
        """Set scores of one target, which is given by its index."""
        for name, value in scores.items():
            self.scores.setdefault(name, [np.nan] * len(self.labels["target"]))[target] = float(value)
