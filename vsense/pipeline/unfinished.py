"""A campaign's file that is still being written is left for the next, and the cube is built from the rest."""

import os
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from statistics import median

from vsense.case.prepare import new_context
from vsense.case.result import Result
from vsense.files import companions_of, digest
from vsense.formats.records.suffixes import companions
from vsense.records.record_files import RecordFiles
from vsense.studies.case import Case

JUST_MODIFIED = 600
"""s. A file that has been at rest for longer is taken as it is."""
FAR_SHORTER = 0.5
"""A share of the usual file's size."""


def unfinished_name(name: str) -> str:
    """Where the stand-in for a case's file lies: as a variant that holds for no study, so no later run finds it."""
    return f"{name.removesuffix('.npz')}+unfinished.npz"


def unfinished_result(case: Case, planned: Mapping[str, str]) -> Result | None:
    """What stands in for a case that no longer has its planned key. None unless a campaign's data are the cause.

    Args:
        case: The case, as its files are now.
        planned: The digest of each file when the run was planned.
    """
    record = case.record
    if not isinstance(record, RecordFiles) or record.unreadable == "stop":
        return None

    def has_changed(paths: list[str]) -> bool:
        return any(digest(path) != planned.get(path) for path in paths)

    if has_changed([record.file, *companions_of(record.file, companions)]):
        return _stand_in(case, "the file is")
    if any(has_changed(source.files()) for source in record.sources.values()):
        return _stand_in(case, "its rows of a source are")
    return None


def seemingly_open(paths: Iterable[str]) -> set[str]:
    """The files that a logger seems to be writing still, though they may stand still for a while.

    Such a file has just been modified, and is unlike those of its folder and suffix: it stops in the middle of a line,
    or it is far shorter while most of them have long been at rest.
    """
    kin: dict[tuple[str, str], dict[str, os.stat_result]] = defaultdict(dict)
    for path in filter(os.path.isfile, paths):
        with suppress(OSError):
            kin[os.path.dirname(path), os.path.splitext(path)[1]][path] = os.stat(path)
    now = time.time()
    found = set()
    for files in kin.values():
        fresh = [path for path, stat in files.items() if abs(now - stat.st_mtime) < JUST_MODIFIED]
        cut = [path for path in fresh if not _ends_a_line(path)]
        if cut and 2 * sum(map(_ends_a_line, files)) > len(files):
            found.update(cut)
        if 2 * len(fresh) < len(files):
            usual = median(stat.st_size for stat in files.values())
            found.update(path for path in fresh if files[path].st_size < FAR_SHORTER * usual)
    return found


def _ends_a_line(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        file.seek(-1, os.SEEK_END)
        return file.read() in b"\r\n"
    return False


def open_result(case: Case, open_files: Collection[str]) -> Result | None:
    """What stands in for a campaign's case whose file is among those that are `seemingly_open`; else None."""
    record = case.record
    if isinstance(record, RecordFiles) and record.unreadable != "stop" and record.file in open_files:
        return _stand_in(case, "the file is")
    return None


def _stand_in(case: Case, cause: str) -> Result:
    result = new_context(case).result
    result.status = f"unfinished: {cause} still being written, so it is left for the next run"
    return result
