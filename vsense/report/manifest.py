"""The list of files that a study's report wrote, so that only those are ever removed."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from vsense.files import write_text

NAME = ".report.json"


class Verdict(NamedTuple):
    """The opening of a page, as plain lines. Either part may be empty."""

    recommendation: str
    remarks: list[str]


def _read(folder: Path) -> Any:
    """A folder without a whole manifest has no report."""
    try:
        return json.loads((folder / NAME).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {"fingerprint": None, "files": []}


def is_current(folder: Path, fingerprint: str) -> bool:
    """Whether the folder holds every file of the report that has this fingerprint."""
    manifest = _read(folder)
    return manifest["fingerprint"] == fingerprint and all((folder / name).is_file() for name in manifest["files"])


def summary(folder: Path) -> dict[str, Any]:
    """What the index says of the study."""
    return dict(_read(folder).get("summary", {}))


def verdict(folder: Path) -> Verdict:
    """What the terminal says of the study."""
    return Verdict(*summary(folder).get("verdict", ("", [])))


def update(folder: Path, fingerprint: str, entries: list[dict[str, Any]], summary: dict[str, Any]) -> None:
    """Note a new report, and remove the tables and figures that only the previous one had."""
    files = [*(name for entry in entries for name in entry["files"]), "report.html"]
    for name in set(_read(folder)["files"]) - set(files):
        if Path(name).parent.as_posix() in ("figures", "tables"):
            (folder / name).unlink(missing_ok=True)
    write_text(folder / NAME, json.dumps({"fingerprint": fingerprint, "files": files, "summary": summary}))
