"""Where results lie, and the small files of the cache. Nothing here is a pickle."""

import json
import re
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import IO, Any

import numpy as np

from vsense.files import replacing
from vsense.statespace.arrays import Array

KEEPS = ("curves", "histories")
_HEADER = re.compile(rb"\x93NUMPY.*?'shape': \((\d+),\), } *\n", re.DOTALL)


@dataclass(frozen=True)
class Store:
    """Cache files are named relative to `root`, by keys alone, so no user's text reaches Snakemake.

    A case's file lies in its own place, or under the same name in an archive.
    """

    root: Path

    def study(self, name: str) -> Path:
        return self.root / name

    def cube(self, name: str) -> Path:
        return self.root / name / "cube.zarr"

    @staticmethod
    def case(key: str, keep: Iterable[str]) -> str:
        return f".cache/cases/{key[:2]}/{key}{''.join(f'-{part}' for part in sorted(keep))}.npz"

    @staticmethod
    def stage(key: str) -> str:
        return f".cache/stages/{key}.npz"

    @staticmethod
    def log(output: str) -> str:
        """Of the job that writes this file. A log exists only while its job's last try has failed."""
        return output.removesuffix(".npz") + ".log"

    @property
    def archives(self) -> Path:
        return self.root / ".cache" / "archives"

    @cached_property
    def archived(self) -> dict[str, zipfile.ZipFile]:
        """The archive of each file. A damaged archive holds nothing, so its cases are computed again."""
        found = dict[str, zipfile.ZipFile]()
        for path in sorted(self.archives.glob("[!.]*.zip")):
            with suppress(zipfile.BadZipFile, OSError):
                archive = zipfile.ZipFile(path)
                found |= dict.fromkeys(archive.namelist(), archive)
        return found

    def find_case(self, key: str, keep: Iterable[str]) -> str | None:
        """A whole file that holds at least what is to be kept."""
        extra = [part for part in KEEPS if part not in keep]
        names = (self.case(key, [*keep, *more]) for size in range(len(extra) + 1) for more in combinations(extra, size))
        return next((name for name in names if name in self.archived or self.whole(name)), None)

    def whole(self, name: str) -> bool:
        """Of a file in its own place."""
        return zipfile.is_zipfile(f"{self.root}/{name}")

    def open(self, name: str) -> IO[bytes]:
        archive = self.archived.get(name) if name.startswith(".cache/cases") else None
        return archive.open(name) if archive else open(f"{self.root}/{name}", "rb")

    def header(self, name: str) -> Any:
        """It is the first member and is not compressed, so reading it in place spares parsing the zip file."""
        with self.open(name) as file:
            found = _HEADER.search(start := file.read(256))
            assert found, name
            size, text = int(found[1]), start[found.end() :]
            return json.loads((text + file.read(max(0, size - len(text))))[:size])

    def load(self, name: str, names: Iterable[str] | None = None) -> dict[str, Array]:
        with self.open(name) as file, np.load(file) as archive:
            return {key: archive[key] for key in (archive.files if names is None else names) if key != "header"}


def as_bytes(text: str) -> Array:
    return np.frombuffer(text.encode(), np.uint8)


def as_text(stored: Array) -> str:
    return stored.tobytes().decode()


def save(path: Path, arrays: Mapping[str, Array], header: Any = None) -> None:
    with replacing(path) as temporary:
        np.savez(temporary, allow_pickle=False, header=as_bytes(json.dumps(header)), **arrays)
