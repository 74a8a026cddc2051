"""A campaign's file that changes during a run is left for the next, and the cube is built from the rest."""

from collections.abc import Mapping

from vsense.case.prepare import new_context
from vsense.case.result import Result
from vsense.files import companions_of, digest
from vsense.formats.records.suffixes import companions
from vsense.records.record_files import RecordFiles
from vsense.studies.case import Case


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
        cause = "the file is"
    elif any(has_changed(source.files()) for source in record.sources.values()):
        cause = "its rows of a source are"
    else:
        return None
    result = new_context(case).result
    result.status = f"unfinished: {cause} still being written, so it is left for the next run"
    return result
