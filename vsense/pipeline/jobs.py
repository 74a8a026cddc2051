"""The object that the Snakemake rules talk to. It hands each job to a worker."""

import json
import os
import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from vsense.errors import InputError
from vsense.paths import with_values
from vsense.pipeline.workers import WorkerDiedError, Workers, exit_with

PARENT, PLAN = "VSENSE_PARENT", "VSENSE_PLAN"
LEAST_MINUTES = 10


class JobError(RuntimeError):
    """A job crashed, which is a bug or a fault of the machine."""


class Jobs:
    def __init__(self, graph: dict[str, Any], on_start: Callable[[], None], on_end: Callable[[], None]) -> None:
        self.root, self.scratch, self.targets = Path(graph["root"]), graph["scratch"], graph["targets"]
        self._tasks, self._studies, self._force = graph["tasks"], graph["studies"], graph["force"]
        self._workers = Workers({"VSENSE_DATA": graph["data"]})
        self.start, self._on_end = on_start, on_end

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Jobs":
        """`vsense run` passes a finished plan; a bare `snakemake` plans here, from config/config.yaml.

        A cluster job reads the plan of the run that submitted it.
        """
        if plan := config.get("plan") or os.environ.get(PLAN):
            if os.environ.get(PARENT) == str(os.getppid()):
                exit_with(os.getppid())
            return cls(json.loads(Path(plan).read_text(encoding="utf-8")), lambda: None, lambda: None)
        from vsense.pipeline.run import bare_run

        try:
            return cls(*bare_run(config))
        except InputError as error:
            print(f"vsense: {error}", file=sys.stderr)
            raise SystemExit(2) from None

    def end(self) -> None:
        self._workers.close()
        self._on_end()

    def needs(self, pattern: str) -> Callable[[Any], list[str]]:
        """The input function of the rule with this output."""
        return lambda wildcards: list(self._tasks[pattern.format(**wildcards)]["needs"])

    def memory(self, pattern: str) -> Callable[..., int]:
        """The `mem_mb` of the rule with this output, which doubles with each try."""
        return lambda wildcards, attempt: int(
            self._tasks[pattern.format(**wildcards)].get("memory", 1500) * 2 ** (attempt - 1)
        )

    def minutes(self, pattern: str) -> Callable[..., int]:
        """Likewise its `runtime`."""

        def runtime(wildcards: Any, attempt: int) -> int:
            seconds = self._tasks[pattern.format(**wildcards)].get("seconds", 0)
            return int((LEAST_MINUTES + seconds / 30) * 2 ** (attempt - 1))

        return runtime

    def cases(self, output: str) -> None:
        task, study = self._task(output)
        jobs = [(study["files"][position], _settings(study, position)) for position in task["cases"]]
        self._call(output, "cases", study["folder"], study["outline"]["keep"], jobs, self._force)

    def stage(self, output: str) -> None:
        task, study = self._task(output)
        self._call(output, "stage", study["folder"], _settings(study, task["case"]), str(output))

    def cube(self, output: str) -> None:
        study = self._task(output)[1]
        self._call(output, "cube", study["outline"], study["files"])

    def view(self, output: str) -> None:
        task, study = self._task(output)
        self._call(
            output, "view", study["outline"]["name"], study["folder"], *study["views"][task["view"]], str(output)
        )

    def page(self, output: str) -> None:
        task, study = self._task(output)
        outline, listings = study["outline"], [name for name in task["needs"] if name.endswith(".view")]
        self._call(output, "page", outline["name"], outline["study"], study["report_fingerprint"], listings)

    def _task(self, output: str) -> tuple[dict[str, Any], dict[str, Any]]:
        return self._tasks[str(output)], self._studies[self._tasks[str(output)]["study"]]

    def _call(self, output: str, name: str, *arguments: Any) -> None:
        try:
            error = self._workers.call(_work, name, self.root, str(output), *arguments)
        except WorkerDiedError as death:
            from vsense.cache.store import Store
            from vsense.pipeline.work import write_log

            error = write_log(self.root / Store.log(output), str(death), None, "")
        if error:
            raise JobError(error)


def _work(name: str, root: Path, output: str, *arguments: Any) -> str | None:
    """Runs in the worker. Only there are the numerics imported, which keeps the coordinator small."""
    work = import_module("vsense.pipeline.work")
    if name == "cases":
        return work.cases(root, *arguments)
    return work.guarded(root / work.Store.log(output), getattr(work, name), root, *arguments)


def _settings(study: Mapping[str, Any], position: int) -> Any:
    swept: dict[str, Any] = {}
    for axis in reversed(study["axes"]):
        position, index = divmod(position, len(axis))
        swept |= axis[index]
    return with_values(study["base"], swept)
