"""Tell whether a folder still holds what was written to it. zarr reads a lost chunk as NaN, without a word."""

import json
from pathlib import Path

from vsense.files import digest, stamp

NAME = ".checksums.json"


def write_checksums(folder: Path) -> None:
    """List every file of a folder, within that folder."""
    listed = {}
    for path in filter(Path.is_file, folder.rglob("*")):
        listed[path.relative_to(folder).as_posix()] = [digest(path), _time_and_size(path)]
    (folder / NAME).write_text(json.dumps(listed), encoding="utf-8")


def damaged_file(folder: Path) -> str | None:
    """The first file that is lost or has changed, which may be the list itself. None if the folder is whole.

    Only files with another time or size are read, so the check is quick however large the folder is.
    """
    try:
        for name, (content, time_and_size) in json.loads((folder / NAME).read_bytes()).items():
            if _time_and_size(folder / name) != time_and_size and digest(folder / name) != content:
                return str(name)
    except (OSError, ValueError, TypeError, AttributeError):
        return NAME
    return None


def _time_and_size(path: Path) -> list[int]:
    version = stamp(path)
    return [version[0], version[2]] if version else []
