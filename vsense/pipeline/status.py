"""Which cases are cached, missing or failed, and why."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.pipeline.plan import StudyPlan

MOST_REASONS = 8


@dataclass
class Status:
    """The counts add up to the study's cases. A case that the physics rules out is a result, not a failure."""

    name: str
    computed: int = 0
    cached: int = 0
    missing: int = 0
    failed: int = 0
    ruled_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The cases' labels by reason."""
    failures: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    logs: list[Path] = field(default_factory=list)
    bad_input: InputError | None = None

    def __str__(self) -> str:
        return "\n".join(
            [f"{self.name}: {self.cached} cached, {self.missing} missing, {self.failed} failed", *self.reasons()]
        )

    def reasons(self) -> list[str]:
        lines = []
        for word, groups in ("failed", self.failures), ("ruled out", self.ruled_out):
            for reason, labels in list(groups.items())[:MOST_REASONS]:
                example = f" ({'such as ' * (len(labels) > 1)}{labels[0]})" if labels[0] else ""
                lines.append(f"  {len(labels)} {word}{example}: {reason}")
            if rest := list(groups.values())[MOST_REASONS:]:
                lines.append(f"  {sum(map(len, rest))} more {word}, for {len(rest)} other reasons")
        return lines + [f"  traceback: {log}" for log in self.logs[:1]]

    def note_failure(self, plan: StudyPlan, log: Path, label: str, index: tuple[int, ...]) -> bool:
        """Record the failure in a log, if there is one."""
        try:
            header, _, details = log.read_text(encoding="utf-8").partition("\n")
            failure = json.loads(header)
        except (OSError, ValueError):
            return False
        self.failures[failure["error"]].append(label)
        if failure["key"] is not None:
            self.bad_input = self.bad_input or plan.study.explain(InputError(failure["error"], *failure["key"]), index)
        elif details:
            self.logs.append(log)
        return True


def study_status(plan: StudyPlan, store: Store, jobs: dict[str, list[int]] | None = None) -> Status:
    """Cases that were missing when the plan was made, and exist now, count as computed."""
    status, packs = Status(plan.study.name), {i: name for name, cases in (jobs or {}).items() for i in cases}
    for (position, file), index in zip(enumerate(plan.files), plan.study.indices(), strict=True):
        if position in plan.missing and not store.whole(file):
            suspects = [file, packs.get(position, file), *map(store.stage, plan.missing[position])]
            label = plan.study.label(index)
            if any(status.note_failure(plan, store.root / store.log(name), label, index) for name in suspects):
                status.failed += 1
            else:
                status.missing += 1
            continue
        status.computed += position in plan.missing
        status.cached += position not in plan.missing
        if (reason := store.header(file)["status"]) != "ok":
            status.ruled_out[reason].append(plan.study.label(index))
    return status
