"""A finding of a source, and the outcome that a cube gives it."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from vsense.errors import InputError, within
from vsense.report.base import Names
from vsense.report.claims.outcome import Outcome
from vsense.report.claims.testing import ClaimTest, Evidence
from vsense.report.hints import Cube
from vsense.settings import Settings
from vsense.studies.outline import Outline


class Fault(Settings):
    """An error in the source that explains why a claim fails."""

    why: str
    """The error, in words."""
    tests: Annotated[list[ClaimTest], Field(min_length=1)]
    """What shows it, such as a plug-in with the same error that gives the printed numbers."""


class Claim(Settings):
    """A finding, with its tests. One that has neither `fault` nor `unexplained` is broken if it does not hold."""

    says: str
    """The finding, in a sentence."""
    labels: Names = Field(default_factory=list)
    """The source's tables and figures that show it, such as `Fig. 2.10`."""
    views: Names = Field(default_factory=list)
    """The names of this study's views that show it. The first figure is its thumbnail."""
    tests: list[ClaimTest] = Field(default_factory=list)
    """It holds if all of these pass. Without any, it is only shown."""
    stand_in: bool | None = None
    """Replaces the view's `stand_in`."""
    own: bool = False
    """Whether the study found this and the source does not state it, so that it counts apart."""
    fault: Fault | None = None
    """Why the tests fail, if the source is in error."""
    unexplained: str = ""
    """What was tried, if the tests are known to fail and no cause has been found."""
    note: str = ""
    """What else a reader must know, such as a setting that is fitted."""
    headline: str = ""
    """A few words that put the claim on the first screen of `published.html`."""

    @model_validator(mode="after")
    def _is_accounted_for(self) -> Self:
        if not self.tests and not self.views:
            raise InputError("give `tests`, or else the `views` that show this")
        if self.fault and self.unexplained:
            raise InputError("give `fault` or `unexplained`, not both")
        if (self.fault or self.unexplained) and not self.tests:
            raise InputError("give the `tests` that the source's statement fails")
        return self

    def check(self, outline: Outline) -> None:
        """Raise `InputError` if a test does not fit the study."""
        for i, test in enumerate(self.tests):
            with within("tests", i):
                test.check(outline)
        for i, test in enumerate(self.fault.tests if self.fault else []):
            with within("fault", "tests", i):
                test.check(outline)

    def judged(self, cube: Cube, stand_in: bool) -> dict[str, Any]:
        """The claim with its outcome and its evidence, as a report stores it.

        Args:
            cube: The study's cube.
            stand_in: Whether the study as a whole stands in for the source's.
        """
        evidence = [test.evidence(cube) for test in self.tests]
        of_fault = [test.evidence(cube) for test in self.fault.tests] if self.fault else []
        outcome = self._outcome(evidence, of_fault, stand_in if self.stand_in is None else self.stand_in)
        lacks_values = any(each.result == "has no value" for each in evidence + of_fault)
        # A remark that explains another outcome would mislead.
        is_broken = lacks_values or outcome not in self._accounted_for()
        remarks = [self.fault.why if self.fault else "", self.unexplained, self.note]
        return self.model_dump(include={"says", "labels", "views", "headline"}) | {
            "outcome": str(outcome),
            "broken": is_broken,
            "remark": "The study file does not expect this." if is_broken else " ".join(filter(None, remarks)),
            "evidence": [each._asdict() for each in evidence],
            "fault_evidence": [each._asdict() for each in of_fault],
        }

    def _outcome(self, evidence: list[Evidence], of_fault: list[Evidence], stand_in: bool) -> Outcome:
        if not evidence:
            return Outcome.SHOWN
        if _all_pass(evidence) and self.own:
            return Outcome.OWN
        if _all_pass(evidence):
            return Outcome.ON_STAND_IN if stand_in else Outcome.HOLDS
        if of_fault and _all_pass(of_fault) and any(each.result == "fails" for each in evidence):
            return Outcome.SOURCE_IN_ERROR
        return Outcome.CONTRADICTED

    def _accounted_for(self) -> list[Outcome]:
        if self.fault:
            return [Outcome.SOURCE_IN_ERROR]
        if self.unexplained:
            return [Outcome.CONTRADICTED]
        return [Outcome.HOLDS, Outcome.ON_STAND_IN, Outcome.SHOWN, Outcome.OWN]


def _all_pass(evidence: list[Evidence]) -> bool:
    return all(each.result == "passes" for each in evidence)
