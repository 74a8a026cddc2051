"""What the checks know of the case that they examine."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from vsense.estimators.base import Estimator
from vsense.quality.relations import Relations
from vsense.quality.settings import CheckLimits
from vsense.records.base import Record
from vsense.records.setup import Setup
from vsense.statespace.model import Model


@dataclass(frozen=True)
class Examined:
    """A case as its estimator has it. A check applies if the case has what that check needs, whatever the estimator.

    Attributes:
        model: None for an estimator that learns from training records.
        relations: How the sensors should agree, by the model or the training. None if nothing says so.
        net_of_logged_loads: The response to loads that a log gives has been taken out of the readings.
        error_limit: The largest predicted normalised error that draws no warning.
        del_limit: The largest share by which a damage-equivalent load may be higher than stated, likewise.
        judge_inputs: The study is about its inputs as well as its targets.
    """

    setup: Setup
    record: Record
    estimator: Estimator
    model: Model | None
    relations: Relations | None = None
    net_of_logged_loads: bool = False
    error_limit: float = np.inf
    del_limit: float = np.inf
    judge_inputs: bool = False

    @property
    def limits(self) -> CheckLimits:
        return self.setup.checks

    @property
    def basis(self) -> str:
        """What the estimate rests on."""
        return "training" if self.model is None else "model"

    @property
    def wanted(self) -> list[str]:
        """What the study is about. Its inputs may be only a means to its targets, and need not be known well then.

        These come first among the estimate's columns.
        """
        setup = self.setup
        return [*setup.targets, *(setup.unknown_inputs if self.judge_inputs or not setup.targets else ())]

    @property
    def wanted_role(self) -> str:
        if not self.setup.targets:
            return "input"
        return "unknown" if self.judge_inputs else "target"

    def wanted_among(self, chosen: Iterable[bool]) -> tuple[str, ...]:
        """The names of the `wanted` columns that are chosen."""
        return tuple(compress(self.wanted, chosen))

    def sensors_among(self, chosen: Iterable[bool]) -> tuple[str, ...]:
        return tuple(compress(self.setup.sensors, chosen))

    @property
    def settings(self) -> list[str]:
        """Of the keys that warnings advise, those that this case could use."""
        usable = {
            "drift_cutoff": hasattr(self.estimator, "drift_cutoff"),
            "inputs": bool(self.setup.unknown_inputs),
            "model_uncertainty": not self.estimator.nonlinear,
        }
        return list(compress(usable, usable.values()))
