"""What follows from a measurement file's name: its reader, its date, and the other files that it needs."""

import re
from datetime import datetime
from pathlib import Path
from typing import Annotated

from vsense.errors import InputError
from vsense.files import Companions, DataFile, size_of

_FORMATS = {
    "archive": ".gz .bz2 .xz .zst .zip .tar .tgz",
    "arrays": ".npy .npz",
    "csmip": ".v2",
    "hawc2": ".sel",
    "hdf5": ".h5 .hdf5 .hdf .he5",
    "labelled": ".nc .nc4 .cdf .zarr",
    "lvm": ".lvm",
    "matlab": ".mat",
    "outb": ".outb",
    "parquet": ".parquet .pq .feather .arrow .orc",
    "peer": ".at2 .vt2 .dt2",
    "tdms": ".tdms",
    "uff": ".uff .unv .uf .uff58 .ufb .bunv .uff58b",
    "workbook": ".xlsx .xlsm .xls .xlsb .ods .html .htm .xml .md .tex .json .jsonl .ndjson .sqlite .sqlite3 .db .dta",
}
_READERS = {suffix: name for name, suffixes in _FORMATS.items() for suffix in suffixes.split()}
COMPRESSION = 4
"""By about this factor an archive of numbers shrinks them."""
_BLADED = re.compile(r"\.[$%]\d+")
_SIGNATURES = {
    "parquet": rb"\APAR1\x15|\AARROW1\0",
    "labelled": rb"\ACDF[\x01\x02\x05]",
    "hdf5": rb"\A\x89HDF",
    "csmip": rb"(?is)\A\W*corrected accelerogram.*chan +\d",
    "peer": rb"(?i)NPTS\W.*\bDT\b",
}
"""By reader, what the first bytes of its files hold. A ground motion would pass for a table of several channels."""
_PICKLE = re.compile(rb"\x80[\x02-\x05][\x95c]")


def reader_name(path: Path) -> str:
    """The module of this package that reads a file. A file of no known suffix is text."""
    suffix = path.suffix.lower()
    if _BLADED.fullmatch(suffix):
        return "bladed"
    if suffix == ".dat" and sibling(path, ".sel").is_file():
        return "hawc2"
    return _READERS.get(suffix, "text")


def reader_by_content(path: Path) -> str:
    """The module that reads a file whose suffix may say nothing, or mislead as `.parquet.gz` does, or a folder."""
    name = reader_name(path)
    if path.is_dir():
        return "labelled" if name == "labelled" else "parquet"
    if name not in ("text", "archive", "hdf5"):
        return name
    try:
        with path.open("rb") as file:
            start = file.read(512)
    except OSError:
        return name
    if _PICKLE.match(start):
        raise InputError(f"{path}: it is a pickle, which could run any code when opened; save it with to_parquet")
    readers = _SIGNATURES if name == "text" else ("parquet", "labelled")
    return next((reader for reader in readers if re.search(_SIGNATURES[reader], start)), name)


def start_in_name(start: str, path: str | Path) -> str:
    """The date that the key `start` gives for a file: itself, or what it finds in the file's name as a pattern."""
    if "%" not in start:
        return start
    digits = re.sub(r"%(.)", lambda field: r"\d{4}" if field[1] == "Y" else r"\d{2}", re.escape(start))
    for match in re.finditer(f"(?=({digits}))", Path(path).name):
        try:
            return datetime.strptime(match[1], start).isoformat()
        except (ValueError, re.error):
            continue
    raise InputError(f"{path}: its name holds no date of the form {start}")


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
