"""Run studies in this process, without Snakemake. It is quick, and its memos are warmer than any worker's."""

import os
from pathlib import Path
from unittest import mock

import vsense
from vsense.cache.store import Store
from vsense.pipeline import work
from vsense.pipeline.config import read_studies
from vsense.pipeline.run import Run
from vsense.pipeline.tasks import Options, Order


def run_inline(*names, overrides=None, results="results", force=False, cube=True, trust_cache=False):
    """The status of each study, after its jobs in order."""
    root = Path(results).absolute()
    with mock.patch.dict(os.environ):
        run = Run(Store(root, trusting=trust_cache), Options(force_cases=force, force_stages=force))
        studies = run.add(read_studies(names, overrides))
        run.begin()
        try:
            tasks = [task for jobs in studies for task in [*jobs.stages.values(), *jobs.cases.values()]]
            for jobs in studies if cube else ():
                tasks += [jobs.cube] if jobs.cube_is_stale else []
                tasks += [view for view in jobs.views.values() if view.stale]
                tasks += [jobs.page] if jobs.page_is_stale else []
            for task in tasks:
                work.perform(Order(root, task, force, force, force))
        finally:
            statuses = run.end()
    for status in statuses:
        assert not status.failures, status
    return statuses[0] if len(statuses) == 1 else statuses


def cube_inline(name, overrides=None, results="results"):
    return vsense.open_cube(run_inline(name, overrides=overrides, results=results).name, results=results).load()
