"""Keep a results folder small: remove what no study refers to, and join many case files into one."""

import os
import shutil
import uuid
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from vsense.cache.store import Store
from vsense.files import replacing
from vsense.pipeline.expansion import Expansion, expand
from vsense.studies.study import Study


@dataclass
class Leftovers:
    """Files of the cache, and members of its archives, with their sizes in bytes."""

    files: dict[str, int]
    archived: dict[str, int]

    def __len__(self) -> int:
        return len(self.files) + len(self.archived)

    def __str__(self) -> str:
        found = self.files | self.archived
        names = sorted(found)
        lines = [f"  {name}" for name in names[:20]] + [f"  and {len(names) - 20} more"] * (len(names) > 20)
        return "\n".join([f"{len(names)} files, {sum(found.values()) / 1e6:.1f} MB, belong to no study:", *lines])


def _case_files(expansion: Expansion, store: Store) -> set[str]:
    return {name for key in expansion.keys if (name := store.find_case(key, expansion.keep))}


def leftovers(store: Store, studies: Sequence[Study]) -> Leftovers:
    """`studies` count as they are now, and every other study that has a folder of results as it last ran."""
    named = {study.name: expand(study, store) for study in studies}
    stored = [Expansion.stored(folder) for folder in store.root.glob("*/") if folder.name not in named]
    wanted = set[str]()
    for expansion in filter(None, [*named.values(), *stored]):
        wanted |= _case_files(expansion, store) | set(map(store.stage, expansion.stages))
    paths = [
        path for part in ("cases", "stages") for path in (store.root / ".cache" / part).rglob("*") if path.is_file()
    ]
    paths += store.archives.glob(".*.tmp.zip")
    names = {path.relative_to(store.root).as_posix(): path.stat().st_size for path in paths}
    return Leftovers(
        {name: size for name, size in names.items() if name not in wanted},
        {name: archive.getinfo(name).file_size for name, archive in store.archived.items() if name not in wanted},
    )


def remove(found: Leftovers, store: Store) -> None:
    for name in found.files:
        os.remove(store.root / name)
    for archive in {store.archived[name] for name in found.archived}:
        _archive([name for name in archive.namelist() if name not in found.archived], store)
        archive.close()
        os.remove(str(archive.filename))
    _prune(store)


def consolidate(study: Study, store: Store) -> int:
    """Move the study's case files into a new archive, and return how many."""
    names = sorted(_case_files(expand(study, store), store))
    _archive([name for name in names if name not in store.archived], store)
    loose = [path for name in names if (path := store.root / name).exists()]
    for path in loose:
        path.unlink()
    _prune(store)
    return len(loose)


def _archive(names: Sequence[str], store: Store) -> None:
    if not names:
        return
    with replacing(store.archives / f"{uuid.uuid4().hex}.zip") as temporary, temporary.open("wb") as file:
        with zipfile.ZipFile(file, "w") as archive:
            for name in names:
                with store.open(name) as source, archive.open(name, "w", force_zip64=True) as member:
                    shutil.copyfileobj(source, member)
        file.flush()
        os.fsync(file.fileno())  # The originals are about to go.


def _prune(store: Store) -> None:
    for folder in Path(store.root, ".cache", "cases").glob("*/"):
        if not any(folder.iterdir()):
            folder.rmdir()
