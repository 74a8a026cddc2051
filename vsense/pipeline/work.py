"""What a worker does for each kind of job. Arguments and results are plain values."""

import json
import platform
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from vsense.cache.stages import Stage
from vsense.cache.store import Store, save
from vsense.errors import InputError
from vsense.files import write_text
from vsense.studies.case import Case
from vsense.studies.document import cause
from vsense.studies.outline import Outline
from vsense.studies.run import case_key, case_stages, run_case

CHANGED = "a data file or the code changed during the run; run it again"


def guarded(log: Path, work: Callable[..., object], *arguments: Any) -> str | None:
    """Returns nothing, or after writing the log, one line on what went wrong."""
    try:
        work(*arguments)
    except Exception as error:
        if isinstance(error, InputError):
            return write_log(log, str(error), list(error.key), "")
        return write_log(log, f"{type(error).__name__}: {error}", None, traceback.format_exc())
    log.unlink(missing_ok=True)
    return None


def write_log(log: Path, message: str, key: list[Any] | None, details: str) -> str:
    """The first line is for vsense to read back; `key` is there only for bad input."""
    with suppress(OSError):  # A full disk takes the log with it.
        write_text(log, json.dumps({"error": message, "key": key}) + "\n" + details)
    return message


def cases(root: Path, folder: str, keep: list[str], jobs: Sequence[tuple[str, Any]], force: bool) -> str | None:
    """Compute each file from its settings. A failure does not stop the rest, and a retry skips what is done."""
    jobs = [(file, settings) for file, settings in jobs if force or not Store(root).whole(file)]
    store, errors, trusted = Store(root), list[str | None](), False
    for file, settings in jobs:
        errors.append(guarded(root / Store.log(file), _case, store, folder, keep, file, settings, trusted))
        trusted = trusted or errors[-1] is None
    return next(filter(None, errors), None)


def _validated(settings: Any, folder: str, files: set[str]) -> Case:
    try:
        return Case.model_validate(settings, context={"folder": folder, "files": files})
    except ValidationError as error:
        key, message = cause(error)
        raise InputError(message, *key) from None


def _case(store: Store, folder: str, keep: list[str], file: str, settings: Any, trusted: bool) -> None:
    """The code is `trusted` once a key of this job has come out as planned; data files may change at any time."""
    case = _validated(settings, folder, files := set[str]())
    result = run_case(case, keep, store)
    if (files or not trusted) and store.case(case_key(case), keep) != file:
        raise InputError(CHANGED)
    header = {"status": result.status, "labels": result.labels, "units": result.units, "scores": result.scores}
    header["warnings"] = result.warnings
    header |= {"shapes": {name: values.shape for name, values in result.arrays.items()}, "versions": _versions()}
    save(store.root / file, result.arrays, header)


@cache
def _versions() -> dict[str, str]:
    packages = "vsense", "numpy", "scipy", "numba", "xarray", "zarr", "snakemake"
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


def stage(root: Path, folder: str, settings: Any, file: str) -> None:
    def walk(stages: Sequence[Stage]) -> Iterator[Stage]:
        for each in stages:
            yield from [each, *walk(each.needs)]

    found = next(
        (s for s in walk(case_stages(_validated(settings, folder, set()))) if Store.stage(s.key) == file), None
    )
    if found is None:
        raise InputError(CHANGED)
    found.fetch(Store(root), keep=True)


def cube(root: Path, outline: dict[str, Any], files: list[str]) -> None:
    from vsense.studies.cube import write_cube

    write_cube(Outline(**outline), files, Store(root))


def view(root: Path, name: str, folder: str, stem: str, settings: Any, listing: str) -> None:
    from vsense.report.base import Output, View
    from vsense.studies.cube import open_cube

    chosen, output = View.parse(settings, {"folder": folder}), Output(Store(root).study(name), stem)
    chosen.write(chosen.selected(open_cube(Store(root).cube(name))), output)
    write_text(root / listing, json.dumps(output.entries))


def page(root: Path, name: str, heading: dict[str, Any], fingerprint: str, listings: list[str]) -> None:
    from vsense.report.page import write_page
    from vsense.studies.cube import open_cube

    entries = [entry for listing in listings for entry in json.loads((root / listing).read_text(encoding="utf-8"))]
    write_page(open_cube(Store(root).cube(name)), Store(root).study(name), heading, entries, fingerprint)
