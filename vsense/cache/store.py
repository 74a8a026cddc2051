"""Where results lie, and the small files of the cache. None of them is a pickle."""

import glob
import io
import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from vsense.cache.archives import Archives, ArchiveWriter, Member, writing
from vsense.cache.variants import Variant
from vsense.files import replacing, stamp, write_text
from vsense.statespace.arrays import Array

_NAME = re.compile(r"[-+.]")
"""Splits a file's name, `KEY-curves-histories+TAG.npz`, into its key, what it keeps and the tag of its variant."""
_CONTENT = slice(0, 32)
_WRITTEN = slice(33, 65)
_CODE = slice(66, 78)
"""The parts of a `case_key`. A stage's key is the first alone."""
_HEADER = re.compile(rb"\x93NUMPY.*?'shape': \((\d+),\), } *\n", re.DOTALL)
_END_OF_ZIP = b"PK\x05\x06"
_END_OF_ZIP_BYTES = 22


@dataclass(frozen=True)
class Store:
    """A results folder. The files of its cache are named relative to `root`, by keys alone.

    A case's file lies in its own place, or under the same name in an archive. A store remembers the folders that it
    has listed, so make a new one to see what others have written since.
    """

    CONTENT_LETTERS: ClassVar[int] = _CONTENT.stop
    """How much of a key is its `content`."""

    root: Path
    cases_since: int = 0
    """ns since 1970. Cases that were stored earlier count as missing, which is how a run is forced."""
    stages_since: int = 0
    """The same limit for stages."""
    trusting: bool = False
    """A case that only another version of vsense has computed counts as found. A stage never does."""
    writer: ArchiveWriter | None = field(default=None, compare=False, repr=False)
    """Where cases are put, if not into files of their own."""
    _listings: dict[str, dict[str, list[str]]] = field(default_factory=dict, init=False, compare=False, repr=False)
    _verdicts: dict[tuple[str, str | None], bool] = field(default_factory=dict, init=False, compare=False, repr=False)

    def study(self, name: str) -> Path:
        return self.root / name

    def cube(self, name: str) -> Path:
        return self.root / name / "cube.zarr"

    @staticmethod
    def case(key: str, keep: Iterable[str]) -> str:
        return _case_name("-".join([key, *sorted(keep)]) + ".npz")

    @staticmethod
    def stage(key: str) -> str:
        return f".cache/stages/{key}.npz"

    @staticmethod
    def log(name: str) -> str:
        """The log of a case's file. It exists only while the last try at that case has failed."""
        return name.removesuffix(".npz") + ".log"

    def case_logs(self) -> set[str]:
        """The `log` of each case whose last try has failed."""
        return {name.replace(os.sep, "/") for name in glob.glob(".cache/cases/*/*.log", root_dir=self.root)}

    @staticmethod
    def tag(name: str) -> str:
        """The tag of a variant's file; empty for any other."""
        return name.removesuffix(".npz").partition("+")[2]

    @staticmethod
    def content(key: str) -> str:
        """The part of a case's key by which it is found. Cases that share it are served by one file."""
        return key[_CONTENT]

    @staticmethod
    def code(name: str) -> str:
        """The hash of the code that computed a case, from its key or its file."""
        return _file_name(name)[_CODE]

    @staticmethod
    def variant_file(tag: str) -> str:
        return f".cache/variants/{tag}.json"

    @property
    def archives(self) -> Path:
        return self.root / ".cache" / "archives"

    @cached_property
    def archived(self) -> Archives:
        return Archives(self.archives)

    @contextmanager
    def archiving(self) -> Iterator["Store"]:
        """A store whose cases go into one new archive. They can be found once the block has ended."""
        with writing(self.archives) as writer:
            yield replace(self, writer=writer)
        # A file in its own place would be taken for the newer one.
        for name, *_ in writer.rows:
            if self.cases_since or self.tag(name):  # Only a forced case or a stand-in is stored a second time.
                with suppress(FileNotFoundError):
                    os.remove(self.root / _case_name(name))

    def find_case(self, key: str, keep: Iterable[str], plugin_folder: str | None = None) -> str | None:
        """The newest whole file of the case that holds at least what is to be kept.

        `plugin_folder` is the folder of a study that has plug-ins, whose results may be variants.
        """
        wanted = set(keep)

        def fits(name: str) -> bool:
            return (not wanted or wanted <= set(_NAME.split(name)[1:])) and self._holds(name, plugin_folder)

        members = self.archived.starting_with(key[_CONTENT])
        member = next((each for each in members if each.written >= self.cases_since and fits(each.name)), None)
        for name in self.loose(f".cache/cases/{key[:2]}", key):
            if fits(name) and self.whole(name, member.written if member else self.cases_since):
                return name
        if member:
            return _case_name(member.name)
        if self.cases_since or not self.trusting:
            return None
        return next(filter(fits, self.by_other_versions(key)), None)

    def by_other_versions(self, key: str) -> list[str]:
        """The whole files of a case that other code than its key's has computed, the newest first."""
        names = [name for name in self._cases_as_written.get(key[_WRITTEN], []) if self.code(name) != key[_CODE]]
        whole = [name for name in names if self.has(name)]
        return sorted(whole, key=self._written, reverse=True)

    @cached_property
    def _cases_as_written(self) -> dict[str, list[str]]:
        loose = glob.glob(".cache/cases/*/*.npz", root_dir=self.root)
        archived = (_case_name(member.name) for member in self.archived)
        return _grouped([*(name.replace(os.sep, "/") for name in loose), *archived], _WRITTEN)

    def find_stage(self, key: str, plugin_folder: str | None = None) -> str | None:
        """A whole file of the stage."""
        self._listings.pop(".cache/stages", None)
        names = self.loose(".cache/stages", key) if plugin_folder else [self.stage(key)]
        current = (name for name in names if self._holds(name, plugin_folder))
        return next((name for name in current if self.whole(name, self.stages_since)), None)

    def loose(self, folder: str, key: str) -> list[str]:
        """The files of a key in a folder of the cache, the newest first."""
        if folder not in self._listings:
            files = os.listdir(self.root / folder) if (self.root / folder).is_dir() else []
            self._listings[folder] = _grouped((f"{folder}/{file}" for file in files if file.endswith(".npz")), _CONTENT)
        names = self._listings[folder].get(key[_CONTENT], [])
        return sorted(names, key=self._written, reverse=True) if len(names) > 1 else names

    def files_of(self, key: str) -> list[str]:
        """Every file of a case or a stage, whatever it keeps and whether it holds."""
        loose = self.loose(f".cache/cases/{key[:2]}", key) + self.loose(".cache/stages", key)
        return loose + [_case_name(member.name) for member in self.archived.starting_with(key[_CONTENT])]

    def _holds(self, name: str, folder: str | None) -> bool:
        """Whether a file is no variant, or one that holds for a study in this folder."""
        tag = self.tag(name)
        if tag and (tag, folder) not in self._verdicts:
            variant = self.variant(tag)
            self._verdicts[tag, folder] = variant is not None and variant.is_current(folder)
        return not tag or self._verdicts[tag, folder]

    def variant(self, tag: str) -> Variant | None:
        try:
            return Variant.parse((self.root / self.variant_file(tag)).read_text(encoding="utf-8"))
        except (OSError, ValueError, TypeError):
            return None

    def _written(self, name: str) -> int:
        version = stamp(f"{self.root}/{name}")
        if version:
            return version[0]
        member = self._member(name)
        return member.written if member else 0

    def _member(self, name: str) -> Member | None:
        return next(iter(self.archived.starting_with(_file_name(name))), None)

    def has(self, name: str, since: int = 0) -> bool:
        """Whether a file is `whole` or in an archive, and was written `since` that time."""
        if self.whole(name, since):
            return True
        member = self._member(name)
        return member is not None and member.written >= since

    def whole(self, name: str, since: int = 0) -> bool:
        """Whether a file lies in its own place, ends as a zip file does, and was written `since` that time."""
        try:
            with open(f"{self.root}/{name}", "rb", buffering=0) as file:
                file.seek(-_END_OF_ZIP_BYTES, os.SEEK_END)
                return file.read(len(_END_OF_ZIP)) == _END_OF_ZIP and (not since or self._written(name) >= since)
        except OSError:
            return False

    def _only_archived(self, name: str) -> Member | None:
        """A file in its own place is newer than one in an archive, since `archiving` removes an older one."""
        return None if self.whole(name) else self._member(name)

    def read(self, name: str) -> bytes:
        member = self._only_archived(name)
        return member.read() if member else (self.root / name).read_bytes()

    def is_plain(self, name: str) -> bool:
        """Whether a case worked and has no warning."""
        member = self._only_archived(name)
        return member.is_plain if member else _is_plain(self.header(name))

    def header(self, name: str) -> Any:
        """It is the first member and is not compressed, so reading it in place spares parsing the zip file."""
        member = self._only_archived(name)
        with member.open() if member else open(f"{self.root}/{name}", "rb") as file:
            start = file.read(256)
            found = _HEADER.search(start)
            assert found, name
            size = int(found[1])
            text = start[found.end() :]
            text += file.read(max(0, size - len(text)))
            return json.loads(text[:size])

    def load(self, name: str, names: Iterable[str] | None = None) -> dict[str, Array]:
        """The named arrays of a file, or all of them."""
        member = self._only_archived(name)
        with io.BytesIO(member.read()) if member else (self.root / name).open("rb") as file, np.load(file) as archive:
            return {key: archive[key] for key in (archive.files if names is None else names) if key != "header"}

    def put(self, name: str, arrays: Mapping[str, Array], header: Any = None, variant: Variant | None = None) -> None:
        """Save a case or a stage under its name, or as a variant of it."""
        if variant:
            write_text(self.root / self.variant_file(variant.tag()), variant.text())
            name = f"{name.removesuffix('.npz')}+{variant.tag()}.npz"
        if self.writer and name.startswith(".cache/cases/"):
            self.writer.add(_file_name(name), _as_file(arrays, header), _is_plain(header))
        else:
            save(self.root / name, arrays, header)


def _is_plain(header: Mapping[str, Any]) -> bool:
    return header["status"] == "ok" and not header["warnings"]


def _case_name(file_name: str) -> str:
    return f".cache/cases/{file_name[:2]}/{file_name}"


def _file_name(name: str) -> str:
    return name.rpartition("/")[2]


def _grouped(names: Iterable[str], part: slice) -> dict[str, list[str]]:
    """Files by a part of their keys."""
    found = defaultdict(list)
    for name in names:
        found[_file_name(name)[part]].append(name)
    return found


def as_bytes(text: str) -> Array:
    """Text as an array, which can be stored without a pickle."""
    return np.frombuffer(text.encode(), np.uint8)


def as_text(stored: Array) -> str:
    """The text that `as_bytes` was given."""
    return stored.tobytes().decode()


def save(path: Path, arrays: Mapping[str, Array], header: Any = None) -> None:
    """Write an .npz file whose first member is the header, as JSON."""
    with replacing(path) as temporary:
        if arrays:
            np.savez(temporary, allow_pickle=False, header=as_bytes(json.dumps(header)), **arrays)
        else:  # Most cases are a header alone, for which one write is quicker than numpy's many.
            temporary.write_bytes(_as_file(arrays, header))


def _as_file(arrays: Mapping[str, Array], header: Any) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, header=as_bytes(json.dumps(header)), **arrays)
    return buffer.getvalue()
