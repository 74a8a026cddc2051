"""The commands as functions, for notebooks and scripts."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vsense.errors import InputError
from vsense.files import SHIPPED
from vsense.pipeline.check import Check, check_study
from vsense.pipeline.config import read_studies, results_store
from vsense.pipeline.jobs import JobError
from vsense.pipeline.plan import plan_study, report_fingerprint
from vsense.pipeline.profiles import on_cluster
from vsense.pipeline.run import SNAKEMAKE_LOG, Run, lock
from vsense.pipeline.status import Status, study_status
from vsense.report.base import Output
from vsense.report.index import write_index
from vsense.report.selection import checked_views
from vsense.studies.document import Document
from vsense.studies.outline import Outline
from vsense.studies.study import find_study, read_header

if TYPE_CHECKING:
    import xarray as xr

Overrides = Mapping[str, Any] | None


def run(
    study: str | Path,
    *,
    results: str | Path | None = None,
    cores: int | None = None,
    overrides: Overrides = None,
    profile: str | None = None,
    quiet: bool = False,
) -> "xr.Dataset":
    """Compute what is missing, write the report, and return the cube. `overrides` are values by dotted path."""
    job = Run(read_studies([study], overrides), results_store(results), cluster=on_cluster(profile))
    job.begin()
    try:
        code = job.snakemake(cores, profile, (), progress=not quiet)
    finally:
        (outcome,) = job.end()
    if outcome.bad_input:
        raise outcome.bad_input
    if code:
        raise JobError(f"{job.summary([outcome])}\nSnakemake's log: {job.store.root / SNAKEMAKE_LOG}")
    if not quiet:
        print(job.summary([outcome]))
    return open_cube(outcome.name, results=results)


def open_cube(study: str | Path, *, results: str | Path | None = None) -> "xr.Dataset":
    """The stored cube of a study, lazily."""
    from vsense.studies import cube

    return cube.open_cube(results_store(results).cube(_name(study)))


def write_report(study: str | Path, *, results: str | Path | None = None) -> Path:
    """Write the tables, figures and page from the stored cube alone, and return the page.

    The study file, if it is at hand, gives the `report`, `title` and `question`.
    """
    from vsense.report.page import write_page

    cube, store = open_cube(study, results=results), results_store(results)
    outline, folder, home = Outline.of(cube), store.study(_name(study)), None
    heading, document = json.loads(cube.attrs["study"]), Document(str(store.cube(_name(study))))
    try:
        path = find_study(study)
    except InputError:
        pass
    else:
        document, home = Document.read(path), str(path.absolute().parent)
        heading = read_header(document).model_dump()
    try:
        narrowed = heading.get("sweep", {}) != outline.study.get("sweep", {}) or not home
        views = checked_views(heading.get("report"), outline, home, narrowed)
    except InputError as error:
        raise document.explain(error) from None
    entries = []
    with lock(store):
        for stem, view in views:
            view.write(view.selected(cube), output := Output(folder, stem))
            entries += output.entries
        write_page(
            cube, folder, heading, entries, report_fingerprint(outline.fingerprint, heading, [v for _, v in views])
        )
        write_index(store.root)
    return folder / "report.html"


def check(study: str | Path, *, overrides: Overrides = None) -> Check:
    """Validate every case, and say whether the sensors can do the job. Print the result."""
    return check_study(read_studies([study], overrides)[0], results_store(None))


def status(study: str | Path, *, results: str | Path | None = None, overrides: Overrides = None) -> Status:
    """Count the cached, missing and failed cases, with reasons. Print the result."""
    store = results_store(results)
    return study_status(plan_study(read_studies([study], overrides)[0], store), store)


def init(folder: str | Path = ".") -> Path:
    """Make a working folder with a commented example, and return the example. It overwrites nothing."""
    example, config = Path(folder, "config", "studies", "example.yaml"), Path(folder, "config", "config.yaml")
    for path in example, config:
        if path.exists():
            raise InputError(f"{path} exists already; choose another folder")
    try:
        example.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(SHIPPED / "config" / "studies" / "example.yaml", example)
        config.write_text("# What `vsense run` does when no study is named.\nstudies: [example]\nresults: results\n")
    except OSError as error:
        raise InputError(f"{folder}: cannot make a working folder here: {error.strerror}") from None
    return example


def _name(study: str | Path) -> str:
    path = Path(study)
    return path.stem if path.is_file() or path.suffix in (".yaml", ".yml") else path.name
