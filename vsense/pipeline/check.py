"""Whether a study's sensors can do the job, found in seconds and without storing anything.

The first cases are run as `vsense run` would, so their verdicts are the run's own. When that would take long, a case is
examined without its estimate: its record is screened, its sensors are compared, and its estimator is set up.
"""

import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vsense.cache.keys import content_key
from vsense.cache.store import Store
from vsense.case.estimates import steady_form
from vsense.case.prepare import new_context, prepare
from vsense.case.run import rehearse_case, run_case
from vsense.diagnostics.identifiability import UNEXCITED, Diagnosis
from vsense.errors import InputError, UnworkableError
from vsense.pipeline.display import Displayed
from vsense.pipeline.plan import plan_study
from vsense.pipeline.status import reason_lines
from vsense.pipeline.surveys import settled_case
from vsense.quality.findings import Finding
from vsense.quality.tally import Tally, flagged_lines
from vsense.report.text import number
from vsense.statespace.detectability import NO_FEEDTHROUGH, NO_STATIC
from vsense.statespace.model import Model
from vsense.studies.case import Case
from vsense.studies.study import Study

RUNNING_TIME = 5.0
"""s. Cases that are reached within this time are run in full."""
QUICK_CASE = 30.0
"""s. A case is run in full only if the generous guess of its time is below this."""
PATIENCE = 20.0
"""s. Cases that are not examined by then are only validated."""
MOST_MODES = 8


class Verdict(NamedTuple):
    status: str
    findings: list[Finding]
    was_run: bool

    @property
    def trusted(self) -> bool:
        return self.status == "ok" and all(finding.severity == "repaired" for finding in self.findings)


@dataclass
class Check(Displayed):
    """What `vsense.check` found. Print it for a summary."""

    name: str
    """The study's."""
    cases: int
    """How many the study has."""
    axes: dict[str, int]
    """The number of values on each axis."""
    first_case: list[str] = field(default_factory=list)
    """What is known of the first case that works, or else of the very first."""
    verdicts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The cases' labels by "ok" or by the reason that they cannot work."""
    warnings: dict[str, list[str]] = field(default_factory=dict)
    """The cases' labels by warning. Warnings of one code count as the first of them."""
    doubtful: int = 0
    """How many cases work, but have a warning about a fault that was not repaired."""
    not_run: int = 0
    """How many of the cases that work were examined without their estimate."""
    tally: Tally[str] = field(default_factory=Tally, repr=False, compare=False)
    """The same cases' labels by the codes of their warnings."""

    def __str__(self) -> str:
        shape = " x ".join(f"{size} {name}" for name, size in self.axes.items())
        cases = "1 case" if self.cases == 1 else f"{self.cases} cases"
        examined = sum(len(labels) for labels in self.verdicts.values())
        trusted = len(self.verdicts.get("ok", [])) - self.doubtful
        reasons = {reason: labels for reason, labels in self.verdicts.items() if reason != "ok"}
        lines = [
            f"{self.name}: valid, {cases}" + (f" ({shape})" if shape else ""),
            *self.first_case,
            f"The sensors can do the job in {trusted} of {examined} cases examined.",
            *reason_lines("cannot work", reasons),
            *flagged_lines(self.tally),
        ]
        if self.not_run:
            lines.append(f"  {self.not_run} were examined without their estimate, so the run may flag more.")
        return "\n".join(lines)

    def _add(self, label: str, verdict: Verdict) -> None:
        self.verdicts[verdict.status].append(label)
        if verdict.status != "ok":
            return
        self.doubtful += not verdict.trusted
        self.not_run += not verdict.was_run
        self.tally.add(label, [str(each) for each in verdict.findings], [each.code for each in verdict.findings])
        self.warnings = {group.example: group.cases for group in self.tally.groups}


def check_study(study: Study, store: Store) -> Check:
    """Validate all of a study's cases, and examine as many as `PATIENCE` allows."""
    plan = plan_study(study, store)
    check = Check(study.name, len(plan.files), {axis.name: len(axis.labels) for axis in study.axes})
    verdicts: dict[str, Verdict] = {}
    began = time.perf_counter()
    for position, index in enumerate(study.indices()):
        # One seed stands for all.
        first_seed = tuple(0 if axis.random else i for axis, i in zip(study.axes, index, strict=True))
        case = settled_case(study, first_seed, plan.expansion.changes_of(position))
        key = content_key(case)
        if key not in verdicts:
            elapsed = time.perf_counter() - began
            if verdicts and elapsed > PATIENCE:
                break
            try:
                verdicts[key] = _verdict(case, may_run=elapsed < RUNNING_TIME)
                first_that_works = verdicts[key].status == "ok" and "ok" not in check.verdicts
                if first_that_works or not check.first_case:
                    check.first_case = _describe(case, verdicts[key], study.label(index)) or check.first_case
            except InputError as error:
                raise study.explain(error, index) from None
        check._add(study.label(index), verdicts[key])
    return check


def _verdict(case: Case, may_run: bool) -> Verdict:
    run = may_run and not case.record.long and case.effort().seconds < QUICK_CASE
    result = run_case(case) if run else rehearse_case(case)
    return Verdict(result.status, result.findings, run)


def _describe(case: Case, verdict: Verdict, label: str) -> list[str]:
    """Lines about the case's model, or none if it has no model."""
    try:
        prepared = prepare(case, new_context(case))
    except UnworkableError:
        return []
    scenario, model, diagnosis = prepared.scenario, prepared.model, prepared.diagnosis
    if not (model and diagnosis):
        return []
    lines = [
        f"modes: {', '.join(_modes(model))}",
        _properties(diagnosis, verdict),
        f"transmission zeros: {_zeros(diagnosis)}",
        *(f"note: {remark}" for remark in _remarks(diagnosis, verdict, model)),
    ]
    steady = steady_form(scenario.estimator, model)
    if steady:
        pairs = zip(scenario.estimated.items(), steady.std, strict=True)
        sizes = [f"{name} {number(std)} {member.unit}" for (name, member), std in pairs if np.isfinite(std)]
        lines.append(f"steady standard deviation: {', '.join(sizes)}")
    heading = [f"Case {label}:"] if label else []
    return heading + [f"  {line}" for line in lines]


def _modes(model: Model) -> Iterable[str]:
    """The lowest natural frequencies, each with its damping ratio."""
    poles = np.linalg.eigvals(model.states.state)
    for pole in sorted(poles[poles.imag >= 0], key=abs)[:MOST_MODES]:
        damping = abs(pole.real / pole) if pole else 0.0
        yield f"{number(abs(pole) / (2 * np.pi), 4)} Hz ({damping:.2%})"


def _properties(diagnosis: Diagnosis, verdict: Verdict) -> str:
    holds = {
        "observable": diagnosis.observable,
        "controllable": diagnosis.controllable,
        "directly invertible": diagnosis.invertible,
        "detectable": diagnosis.detectable,
    }
    answers = {name: "yes" if value else "no" for name, value in holds.items()}
    if verdict.trusted and diagnosis.observable and not diagnosis.detectable:
        answers["detectable"] = "all but a constant load"
    return ", ".join(f"{name}: {answer}" for name, answer in answers.items())


def _remarks(diagnosis: Diagnosis, verdict: Verdict, model: Model) -> list[str]:
    """What the model lacks, without the remedies that this case does not need."""
    needless = set()
    if verdict.status == "ok":  # An estimator that must invert the model directly would have refused it.
        needless.add(NO_FEEDTHROUGH)
    if not model.inputs.size:  # Then no equivalent forces are sought.
        needless.add(UNEXCITED)
    remarks = [remark for remark in diagnosis.remarks() if remark not in needless]
    assumed = "the sensors leave a constant load open, so the estimator assumes it or leaves it out"
    return [assumed if verdict.trusted and remark == NO_STATIC else remark for remark in remarks]


def _zeros(diagnosis: Diagnosis) -> str:
    if not diagnosis.zeros.size:
        return "none"
    return f"{len(diagnosis.zeros)}, the largest of modulus {diagnosis.largest_zero:.6g}"
