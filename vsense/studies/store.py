"""Where results lie, and the small files of the cache. Nothing here is a pickle."""

import json
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from vsense.files import replacing
from vsense.statespace.arrays import Array

KEEPS = ("curves", "histories")


@dataclass(frozen=True)
class Store:
    """Cache files are named relative to `root`, by keys alone, so no user's text reaches Snakemake."""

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

    def find_case(self, key: str, keep: Iterable[str]) -> str | None:
        """A whole file that holds at least what is to be kept."""
        extra = [part for part in KEEPS if part not in keep]
        names = (self.case(key, [*keep, *more]) for size in range(len(extra) + 1) for more in combinations(extra, size))
        return next(filter(self.whole, names), None)

    def whole(self, name: str) -> bool:
        return zipfile.is_zipfile(f"{self.root}/{name}")


def save(path: Path, arrays: Mapping[str, Array], header: Any = None) -> None:
    with replacing(path) as temporary:
        text = np.frombuffer(json.dumps(header).encode(), np.uint8)
        np.savez(temporary, allow_pickle=False, header=text, **arrays)


def load_header(path: Path) -> Any:
    with zipfile.ZipFile(path) as archive:
        stored = archive.read("header.npy")
    return json.loads(stored[stored.index(b"\n", 10) + 1 :])


def load(path: Path, names: Iterable[str] | None = None) -> dict[str, Array]:
    with np.load(path) as archive:
        return {name: archive[name] for name in (archive.files if names is None else names) if name != "header"}
