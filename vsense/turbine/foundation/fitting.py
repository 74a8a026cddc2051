"""Fit a case's soil to the vibration of its period, or else say whether its model agrees with that."""

from typing import Annotated, NamedTuple

import numpy as np

from vsense.cache.store import Store
from vsense.case.result import Context
from vsense.case.scenario import AnyScenario, Scenario
from vsense.errors import InputError, UnworkableError
from vsense.quality.findings import Finding
from vsense.settings import Count, Positive, Settings, Unit
from vsense.structures.modes import calibration
from vsense.turbine.foundation.measuring import vibration_stage
from vsense.turbine.foundation.periods import differ
from vsense.turbine.foundation.soil import CLAMP_GIVE, Foundations, with_soil_factor, with_yielding_clamp
from vsense.turbine.foundation.vibration import FileVibration, Vibration

DISAGREEING = 3.0
"""A model is wrong if its first frequency lies so many standard deviations from what was measured."""
USUAL_ERROR = 0.02
"""The share by which a model's first frequency is taken to be uncertain where the files cannot say."""
MOST_STEEL_CHANGE = 0.05
"""A `calibrate` may scale the steel by this share. More stands in for a wrong foundation."""
HOW_TO_ADD_SOIL = (
    "Give the structure its soil, even roughly, as `soil_stiffness` along the pile or as `mudline_stiffness`, "
    "and vsense fits it"
)


class Change(Settings):
    """A lasting change of the foundation, such as scour."""

    date: str
    """When the first file after it starts, in UTC; empty if the files have no dates."""
    before: Annotated[Positive, Unit("Hz")]
    """The first frequency until then."""


class Foundation(Settings):
    """How the model's foundation follows the measured vibration. vsense fills in all but `fit` from the files."""

    fit: bool = True
    """Scale the stiffness of the model's soil, if it has any. Otherwise the model is only compared with the files."""
    measured: Vibration | None = None
    """The vibration to fit to. Give it to use frequencies of your own in place of those in the files."""
    period: Count = 1
    """The number of the file's period. Each lasting change begins another."""
    change: Change | None = None
    """The change with which the period begins."""

    def check_calibration(self, scenario: Scenario) -> None:
        """Refuse to scale the steel for what the soil does: the frequency comes right, and the loads far too high."""
        for name, factor in calibration(scenario.structure).items():
            if self.fit and name != "springs" and abs(factor - 1) > MOST_STEEL_CHANGE:
                raise InputError(
                    f"this scales the {name} of the steel by {factor:.2f}, which gives wrong loads if the cause is the "
                    f"foundation. Remove `calibrate`. {HOW_TO_ADD_SOIL}. If the steel is really at fault, set "
                    "turbine.foundation.fit: false",
                    "structure",
                    "calibrate",
                )


class Verdict(NamedTuple):
    """How a model stands to a measured vibration."""

    frequency: float
    """The model's first frequency in Hz, after any fit."""
    error: float
    """The share by which it may differ from that of a model on the true foundation, as a standard deviation."""
    is_fitted: bool
    agrees: bool

    @classmethod
    def of(cls, foundations: Foundations, measured: Vibration, fit: bool) -> "Verdict":
        frequency = float(foundations.stated[0])
        best, expected = measured.best(), measured.expected()
        if best is None or expected is None:
            return cls(frequency, USUAL_ERROR, is_fitted=False, agrees=True)
        is_fitted = fit and foundations.has_soil
        if is_fitted:
            frequency = float(np.clip(best.value, *foundations.frequencies[[0, -1], 0]))
        agrees = all(abs(each.offset(frequency)) < DISAGREEING * each.error for each in (best, expected))
        error = float(np.hypot(best.error, best.offset(frequency)))
        return cls(frequency, error if is_fitted else min(error, USUAL_ERROR), is_fitted, agrees)


class FittedFoundation(NamedTuple):
    """A case's foundation, as the files have it."""

    foundations: Foundations
    own: Vibration
    """What its own file shows."""
    pooled: Vibration
    verdict: Verdict

    @classmethod
    def of(cls, settings: Foundation, scenario: Scenario, store: Store | None) -> "FittedFoundation":
        """A case that no survey has seen is a campaign of its own."""
        foundations = Foundations.of(scenario, store)
        own = FileVibration.of(vibration_stage(scenario).get(store)).vibration
        pooled = settings.measured or own
        return cls(foundations, own, pooled, Verdict.of(foundations, pooled, settings.fit))

    @property
    def soil_factor(self) -> float:
        return self.foundations.factor_for(self.verdict.frequency) if self.verdict.is_fitted else 1.0

    def applied(self, scenario: AnyScenario) -> AnyScenario:
        """The scenario on the fitted soil. Its frequencies are then not tuned as well, unless the study says so."""
        if not self.verdict.is_fitted:
            return scenario
        estimator = scenario.estimator
        if getattr(estimator, "tune_modes", False) is None:
            estimator = estimator.model_copy(update={"tune_modes": False})
        return with_soil_factor(scenario, self.soil_factor).model_copy(update={"estimator": estimator})

    def softened(self, applied: Scenario, store: Store | None) -> tuple[Scenario, float]:
        """An `applied` scenario on a softer foundation, and by how many standard deviations that is softer."""
        frequency, error, *_ = self.verdict
        if not self.foundations.has_soil:
            return with_yielding_clamp(applied, store), CLAMP_GIVE / error
        factor = self.foundations.factor_for(frequency * np.exp(-error))
        return with_soil_factor(applied, factor / self.soil_factor), 1.0

    def report(self, settings: Foundation, context: Context) -> None:
        """Put the frequencies into the result."""
        result = context.result
        stated = self.foundations.stated
        result.labels["tower_mode"] = ["1", "2"]
        errors = [each.value * each.error if each else np.nan for each in (self.own.first, self.own.second)]
        result.scores |= {
            "measured_frequency": self.own.frequencies,
            "measured_frequency_std": errors,
            "pooled_frequency": self.pooled.frequencies,
            "stated_frequency": stated.tolist(),
            "model_frequency": stated.tolist(),
            "foundation_period": settings.period,
        }
        if self.verdict.is_fitted:
            first = self.verdict.frequency
            result.scores |= {"model_frequency": [first, self.foundations.second_for(first)]}
            result.scores["soil_factor"] = self.soil_factor

    def unseen(self, settings: Foundation) -> list[Finding]:
        """The warning that no file shows the first mode. A soil that was to be fitted is then a mere guess."""
        if self.pooled.first:
            return []
        is_guess = settings.fit and self.foundations.has_soil
        return [Finding("frequency_unseen", (), {}, "doubt" if is_guess else "uncertain")]

    def judge(self, settings: Foundation, scenario: Scenario, context: Context) -> None:
        """Warn of a change, and of a model or a file that disagrees. Tuned modes cannot mend that, and are refused."""
        warn = context.result.warn
        measured = self.pooled.frequencies[0]
        if settings.change:
            values = {**settings.change.model_dump(), "after": measured, "is_fitted": self.verdict.is_fitted}
            warn(Finding("foundation_changed", (), values, "repaired"))
        if differ(self.own, self.pooled):
            warn(Finding("frequency_stray", (), {"own": self.own.frequencies[0], "pooled": measured}))
        if self.verdict.agrees:
            return
        soil = "fixed" if self.foundations.has_soil else "none"
        values = {
            "measured": measured,
            "model": self.verdict.frequency,
            "by_shapes": self.pooled.by_shapes.value if self.pooled.by_shapes else measured,
            "soil": "fitted" if self.verdict.is_fitted else soil,
        }
        warn(Finding("frequency_mismatch", (), values))
        if getattr(scenario.estimator, "tune_modes", None) and not self.verdict.is_fitted:
            raise UnworkableError(
                "wrong foundation: tune_modes would move the frequencies but not the mode shapes, and give loads that "
                f"are far too high. {HOW_TO_ADD_SOIL}"
            )
