"""Files that a page carries within itself, so that its links still work when it is sent on alone."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

CARRIED_BYTES = 8_000_000
"""The size of all the files that a page carries beside its images. It then still fits into an e-mail."""
_MEDIA_TYPES = {".csv": "text/csv", ".pdf": "application/pdf", ".png": "image/png"}


class Download(NamedTuple):
    """A file that a page offers."""

    name: str
    """Its path within the study's folder of results."""
    address: str | None
    """Its content as a data URL. None if it is too large to carry; the page then names it without a link."""

    @classmethod
    def of(cls, name: str, content: bytes) -> "Download":
        media_type = _MEDIA_TYPES.get(Path(name).suffix, "application/octet-stream")
        return cls(name, f"data:{media_type};base64,{base64.b64encode(content).decode()}")

    @property
    def file_name(self) -> str:
        """What the browser saves it as."""
        return Path(self.name).name


def carried(folder: Path, names: Iterable[str]) -> dict[str, Download]:
    """The downloads of these files, by name. Where not all fit into `CARRIED_BYTES`, the largest are left out."""
    sizes = {name: (folder / name).stat().st_size for name in names}
    room = CARRIED_BYTES
    downloads = {}
    for name in sorted(sizes, key=sizes.__getitem__):
        room -= sizes[name]
        if room >= 0:
            downloads[name] = Download.of(name, (folder / name).read_bytes())
        else:
            downloads[name] = Download(name, None)
    return downloads
