"""The commands as functions, for notebooks and scripts."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vsense.errors import InputError
from vsense.files import use_writable_caches
from vsense.pipeline.check import Check, check_study
from vsense.pipeline.config import read_studies, results_of, results_store
from vsense.pipeline.coordinator import Coordinator
from vsense.pipeline.launch import launch
from vsense.pipeline.lock import lock
from vsense.pipeline.plan import plan_study
from vsense.pipeline.reporting import Report
from vsense.pipeline.run import summary
from vsense.pipeline.status import Status, study_status
from vsense.pipeline.tasks import SPARE_CACHE, JobError
from vsense.studies.document import Document
from vsense.studies.outline import Outline
from vsense.studies.study import Study, find_study, read_header
from vsense.studies.uncertain import with_uncertain

if TYPE_CHECKING:
    import xarray as xr

Overrides = Mapping[str, Any] | None
AnyStudy = str | Path | Mapping[str, Any]
UNNAMED = "study"
"""The name of a study that is given as a mapping."""


def run(
    study: AnyStudy,
    *,
    results: str | Path | None = None,
    cores: int | None = None,
    overrides: Overrides = None,
    profile: str | None = None,
    quiet: bool = False,
    name: str | None = None,
    trust_cache: bool = False,
) -> "xr.Dataset":
    """Compute what is missing, write the report, and return the cube.

    Args:
        study: A YAML file, a shipped study's name, or a mapping with the same keys. A mapping may hold numpy
            values, tuples, ranges, paths and estimators; its relative paths start at the working folder.
        results: The folder for results; by default that of config/config.yaml, or `results`.
        cores: How many cases to compute at once; by default one per core.
        overrides: Values by dotted path, which replace the study's.
        profile: A Snakemake profile, such as `slurm`.
        quiet: Print neither the progress nor the summary.
        name: The folder within `results` of a study that is a mapping; by default `study`.
        trust_cache: Keep the cases that another version of vsense has computed, if their settings, files and
            plug-ins are the same. The cube's `computed_by` says which version computed each.

    Returns:
        An xarray Dataset, with a dimension for each axis of the sweep and one for the targets. Values are in SI units.

    Raises:
        InputError: If the study or one of its files is wrong.
        JobError: If a job crashes.

    Example:
        >>> fewer = {"sweep.sensors.gauge.at": [20, 64], "report": []}
        >>> cube = vsense.run("monopile-record-free", overrides=fewer, cores=1, quiet=True)
        >>> cube["nrmse"].sel(target="mudline").shape  # Two gauge heights by five model errors.
        (2, 5)
    """
    studies = [_read(study, overrides, name)]
    with Coordinator() as coordinator:
        outcome = launch(studies, results_store(results, trust_cache), coordinator, cores, profile, progress=not quiet)
    (state,) = outcome.statuses
    if state.bad_input:
        raise state.bad_input
    if outcome.exit_status:
        raise JobError(f"{summary([state])}\nSnakemake's log: {outcome.log}")
    if not quiet:
        print(summary([state]))
    return open_cube(state.name, results=results)


def open_cube(study: str | Path, *, results: str | Path | None = None) -> "xr.Dataset":
    """Open the stored cube of a study. Its values are read only when they are needed.

    Args:
        study: The name or the file of a study that has been run, or its folder of results.
        results: The folder for results; by default that of config/config.yaml, or `results`.

    Returns:
        The Dataset that `run` returned.

    Example:
        >>> vsense.open_cube("monopile-record-free")["unit"].sel(target="mudline").values.item()
        'N m'
    """
    from vsense.studies import cube

    store, name = results_of(study, results_store(results))
    return cube.open_cube(store.cube(name))


def write_report(study: str | Path, *, results: str | Path | None = None) -> Path:
    """Write the tables, figures and page from the stored cube alone, and return the page.

    The study file, if it is at hand, gives the `report`, `title`, `question` and `uncertain`.

    Args:
        study: The name or the file of a study that has been run, or its folder of results.
        results: The folder for results; by default that of config/config.yaml, or `results`.

    Example:
        >>> vsense.write_report("monopile-record-free").name
        'report.html'
    """
    from vsense.report.index import write_index

    cube = open_cube(study, results=results)
    store, name = results_of(study, results_store(results))
    use_writable_caches(store.root / SPARE_CACHE)
    outline = Outline.of(cube)
    try:
        path = find_study(study)
    except InputError:
        document = Document(str(store.cube(name)))
        heading = outline.study
        home = None
    else:
        document = Document.read(path)
        heading = read_header(document).model_dump()
        home = str(path.absolute().parent)
    narrowed = heading.get("sweep", {}) != outline.study.get("sweep", {}) or not home
    try:
        if not narrowed:
            cube = with_uncertain(cube, heading.get("uncertain"))
        report = Report.of(heading, heading.get("report"), outline, home, narrowed)
    except InputError as error:
        raise document.explain(error) from None
    folder = store.study(name)
    with lock(store.root):
        for stem in report.keys:
            report.draw(folder, stem, cube, part_of=None, again=True)
        report.write_page(folder, cube)
        write_index(store.root)
    return folder / "report.html"


def check(study: AnyStudy, *, overrides: Overrides = None) -> Check:
    """Validate every case, and say whether the sensors can do the job. Print the result, or let a notebook show it.

    Args:
        study: A YAML file, a shipped study's name, or a mapping with the same keys.
        overrides: Values by dotted path, which replace the study's.

    Example:
        >>> vsense.check("example").axes
        {'model_error.mass': 5, 'model_error.stiffness': 5}
    """
    return check_study(_read(study, overrides), results_store(None))


def status(
    study: AnyStudy,
    *,
    results: str | Path | None = None,
    overrides: Overrides = None,
    name: str | None = None,
    trust_cache: bool = False,
) -> Status:
    """Count the cached, missing and failed cases, with reasons. Print the result, or let a notebook show it.

    Args:
        study: A YAML file, a shipped study's name, or a mapping with the same keys.
        results: The folder for results; by default that of config/config.yaml, or `results`.
        overrides: Values by dotted path, which replace the study's.
        name: The folder within `results` of a study that is a mapping; by default `study`.
        trust_cache: Count the cases that another version of vsense has computed as cached.

    Example:
        >>> print(vsense.status("example"))
        example: 0 cached, 25 missing, 0 failed, 0 flagged
    """
    store = results_store(results, trust_cache)
    return study_status(plan_study(_read(study, overrides, name), store), store)


def init(folder: str | Path = ".", *, study: str | Path | None = None, template: str | None = None) -> Path:
    """Make a working folder, and return the study file in it. It overwrites nothing.

    Args:
        folder: It is made if it does not exist.
        study: A shipped study's name, or a file, to start from; by default a commented example.
        template: In place of `study`: a whole job for a `turbine` (with simulated files), a `building` or a `bridge`.

    Example:
        >>> vsense.init("my-bridge", template="bridge").as_posix()
        'my-bridge/config/studies/bridge.yaml'
    """
    from vsense.cli.scaffold import start_folder, start_from_template

    if template is not None:
        if study is not None:
            raise InputError("give a study or a template, not both")
        return start_from_template(Path(folder), template)
    return start_folder(Path(folder), study)


def _read(study: AnyStudy, overrides: Overrides, name: str | None = None) -> Study:
    if isinstance(study, Mapping):
        return Study.of(study, name or UNNAMED, overrides)
    if not isinstance(study, str | os.PathLike):
        raise InputError(f"a study is a file, a shipped study's name or a mapping, not a {type(study).__name__}")
    if name:
        raise InputError("`name` is for a study that is given as a mapping; a file gives its own")
    return read_studies([study], overrides)[0]
