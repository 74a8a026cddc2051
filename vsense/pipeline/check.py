"""Whether a study's sensors can do the job, without running its estimators over the record."""

import time
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from vsense.cache.store import Store
from vsense.diagnostics.identifiability import diagnose
from vsense.diagnostics.record_free import Truth
from vsense.errors import InputError, UnworkableError, within
from vsense.estimators.recursive import Filter, Start
from vsense.pipeline.plan import plan_study
from vsense.report.text import number
from vsense.scenarios.estimation import empty_result, observe
from vsense.scenarios.model import problem_of
from vsense.scenarios.scenario import Scenario
from vsense.statespace.model import Model
from vsense.studies.case import Case
from vsense.studies.run import case_key, steady_form
from vsense.studies.study import Study

PATIENCE = 20.0
"""s. Cases that are not examined by then are only validated."""
MOST_LINES = 8


@dataclass
class Check:
    name: str
    cases: int
    axes: dict[str, int]
    first_case: list[str] = field(default_factory=list)
    """What is known of the first case that works, or else of the very first."""
    verdicts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The cases' labels by "ok" or by the reason that they cannot work."""

    def __str__(self) -> str:
        shape = " x ".join(f"{size} {name}" for name, size in self.axes.items())
        lines = [f"{self.name}: valid, {self.cases} case{'s' * (self.cases != 1)}" + (f" ({shape})" if shape else "")]
        examined, working = sum(map(len, self.verdicts.values())), len(self.verdicts.get("ok", []))
        lines += [*self.first_case, f"The sensors can do the job in {working} of {examined} cases examined."]
        reasons = [(reason, labels) for reason, labels in self.verdicts.items() if reason != "ok"]
        for reason, labels in reasons[:MOST_LINES]:
            lines.append(
                f"  {len(labels)} cannot work" + (f" (such as {labels[0]})" if labels[0] else "") + f": {reason}"
            )
        if rest := reasons[MOST_LINES:]:
            lines.append(f"  {sum(len(labels) for _, labels in rest)} more cannot work, for {len(rest)} other reasons")
        return "\n".join(lines)


def check_study(study: Study, store: Store) -> Check:
    plan = plan_study(study, store)
    check = Check(study.name, len(plan.files), {axis.name: len(axis.labels) for axis in study.axes})
    known, began = dict[str, str](), time.perf_counter()
    for index in study.indices():
        # A seed changes no verdict.
        case = study.case(tuple(0 if axis.random else i for axis, i in zip(study.axes, index, strict=True)))
        if (key := case_key(case)) not in known:
            if known and time.perf_counter() - began > PATIENCE:
                break
            try:
                known[key], model = _verdict(case)
            except InputError as error:
                raise study.explain(error, index) from None
            if model and (not check.first_case or (known[key] == "ok" and "ok" not in check.verdicts)):
                check.first_case = [f"Case {study.label(index)}:"] * bool(index) + _describe(case, model)
        check.verdicts[known[key]].append(study.label(index))
    return check


def _verdict(case: Scenario) -> tuple[str, Model | None]:
    model, estimator = None, case.estimator
    try:
        case, model, data = observe(case, None, empty_result(case))
        with within("estimator"):
            if isinstance(data, Truth):
                estimator.steady_state(model)
                return "ok", model
            samples = next(data)[0]
            if isinstance(estimator, Filter):
                estimator.first_guess(model, samples.sensors).open(model, Start())
            else:
                estimator.try_out(problem_of(case, model, None), samples.sensors, samples.known)
    except UnworkableError as reason:
        return str(reason), model
    return "ok", model


def _describe(case: Case, model: Model) -> list[str]:
    diagnosis, roots = diagnose(model), np.linalg.eigvals(model.states.state)
    poles = sorted(roots[roots.imag >= 0], key=abs)[:MOST_LINES]
    facts = {"observable": diagnosis.observable, "controllable": diagnosis.controllable}
    facts |= {"directly invertible": diagnosis.invertible, "detectable": diagnosis.detectable}
    zeros = (
        f"{len(diagnosis.zeros)}, the largest of modulus {diagnosis.largest_zero:.6g}"
        if diagnosis.zeros.size
        else "none"
    )
    lines = [
        "modes: " + ", ".join(f"{number(abs(p) / (2 * np.pi), 4)} Hz ({abs(p.real / (p or 1)):.2%})" for p in poles),
        ", ".join(f"{name}: {'yes' if holds else 'no'}" for name, holds in facts.items()),
        f"transmission zeros: {zeros}",
        *(f"note: {remark}" for remark in diagnosis.remarks()),
    ]
    if steady := steady_form(case.estimator, model):
        pairs = zip(case.estimated.items(), steady.std, strict=True)
        sizes = [f"{name} {number(std)} {member.unit}" for (name, member), std in pairs if np.isfinite(std)]
        lines.append("steady standard deviation: " + ", ".join(sizes))
    return [f"  {line}" for line in lines]
