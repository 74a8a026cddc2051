"""What follows from a measurement file's name: its reader, and the other files that it needs."""

import re
from pathlib import Path
from typing import Annotated

from vsense.files import Companions, DataFile, size_of

_FORMATS = {
    "archive": ".gz .bz2 .xz .zip",
    "arrays": ".npy .npz",
    "excel": ".xlsx .xlsm .xls",
    "hawc2": ".sel",
    "hdf5": ".h5 .hdf5 .hdf .he5",
    "labelled": ".nc .nc4 .cdf .zarr",
    "lvm": ".lvm",
    "matlab": ".mat",
    "outb": ".outb",
    "parquet": ".parquet .pq .feather .arrow",
    "peer": ".at2 .vt2 .dt2",
    "tdms": ".tdms",
    "uff": ".uff .unv .uf .uff58 .ufb .bunv .uff58b",
}
_READERS = {suffix: name for name, suffixes in _FORMATS.items() for suffix in suffixes.split()}
COMPRESSION = 4
"""By about this factor an archive of numbers shrinks them."""
_BLADED = re.compile(r"\.[$%]\d+")


def reader_name(path: Path) -> str:
    """The module of this package that reads a file. A file of no known suffix is text."""
    suffix = path.suffix.lower()
    if _BLADED.fullmatch(suffix):
        return "bladed"
    if suffix == ".dat" and sibling(path, ".sel").is_file():
        return "hawc2"
    return _READERS.get(suffix, "text")


def is_peer_record(path: Path) -> bool:
    """Whether a text file is a ground motion from PEER, which would pass for a table of five channels."""
    try:
        with path.open("rb") as file:
            return bool(re.search(rb"NPTS\W.*\bDT\b", file.read(512), re.IGNORECASE))
    except OSError:
        return False


def unpacked_size(path: str | Path) -> int:
    """Roughly a file's size in bytes, once it is out of any archive."""
    return size_of(path) * (COMPRESSION if _READERS.get(Path(path).suffix.lower()) == "archive" else 1)


def sibling(path: Path, suffix: str) -> Path:
    """The file of the same name with another suffix, in capitals if this one's is."""
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def companions(path: Path) -> list[Path]:
    """HAWC2 and Bladed keep a header and its values in two files, and either may be named."""
    suffix = path.suffix.lower()
    if _BLADED.fullmatch(suffix):
        return [path.with_suffix(("." + ("%" if suffix[1] == "$" else "$")) + suffix[2:])]
    other = {".sel": ".dat", ".dat": ".sel"}.get(suffix)
    return [sibling(path, other)] if other else []


RecordFile = Annotated[DataFile, Companions(companions)]
"""The path of a measurement file in a study."""
