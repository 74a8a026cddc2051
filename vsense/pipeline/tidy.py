"""Keep a results folder small: remove what no study refers to, and join many case files into one."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from vsense.cache.archives import SUFFIX, Member, writing
from vsense.cache.store import Store
from vsense.pipeline.expansion import Expansion, expand
from vsense.studies.study import Study

MOST_LISTED = 20


@dataclass
class Leftovers:
    """Files of the cache, and members of its archives, with their sizes in bytes."""

    files: dict[str, int]
    archived: dict[str, int]

    def __len__(self) -> int:
        return len(self.files) + len(self.archived)

    def __str__(self) -> str:
        sizes = self.files | self.archived
        lines = [f"{len(sizes)} files, {sum(sizes.values()) / 1e6:.1f} MB, belong to no study:"]
        lines += [f"  {name}" for name in sorted(sizes)[:MOST_LISTED]]
        if len(sizes) > MOST_LISTED:
            lines.append(f"  and {len(sizes) - MOST_LISTED} more")
        return "\n".join(lines)


def _case_files(expansion: Expansion, store: Store) -> set[str]:
    return set(filter(None, (store.find_case(key, expansion.keep, expansion.plugin_folder) for key in expansion.keys)))


def _files_in_use(expansion: Expansion, store: Store, is_current: bool) -> set[str]:
    """A study that was not read again may have moved, so all variants of its keys count."""
    if expansion.plugin_folder and not is_current:
        own = {name for key in [*expansion.keys, *expansion.stages, *expansion.surveys] for name in store.files_of(key)}
        return own | {name for key in expansion.keys for name in store.by_other_versions(key)}
    stages = (store.find_stage(key, expansion.plugin_folder) for key in [*expansion.stages, *expansion.surveys])
    return _case_files(expansion, store) | set(filter(None, stages))


def leftovers(store: Store, studies: Sequence[Study]) -> Leftovers:
    """`studies` count as they are now, and every other study that has a folder of results as it last ran.

    What another version computed stays until this one has computed the case too, since `--trust-cache` may want it.
    """
    store = replace(store, trusting=True)
    wanted = set[str]()
    for study in studies:
        wanted |= _files_in_use(expand(study, store), store, is_current=True)
    named = {study.name for study in studies}
    for folder in store.root.glob("*/"):
        last = None if folder.name in named else Expansion.stored(folder)
        if last:
            wanted |= _files_in_use(last, store, is_current=False)
    wanted |= {store.variant_file(tag) for tag in map(store.tag, wanted) if tag}

    folders = [store.root / ".cache" / part for part in ("cases", "stages", "variants")]
    paths = [path for folder in folders for path in folder.rglob("*") if path.is_file()]
    # Half-written archives, and the zip files of an earlier version, whose cases this one cannot use.
    paths += [path for path in store.archives.glob("*") if path.name.startswith(".") or path.suffix != SUFFIX]
    sizes = {path.relative_to(store.root).as_posix(): path.stat().st_size for path in paths}
    wanted_files = set(map(os.path.basename, wanted))
    return Leftovers(
        {name: size for name, size in sizes.items() if name not in wanted},
        {member.name: member.size for member in store.archived if member.name not in wanted_files},
    )


def remove(found: Leftovers, store: Store) -> None:
    for name in found.files:
        os.remove(store.root / name)
    _drop_from_archives(found.archived, store)
    _prune(store)


def consolidate(study: Study, store: Store) -> int:
    """Move the study's case files into a new archive, and return how many. Another version's may be among them."""
    store = replace(store, trusting=True)
    loose = sorted(filter(store.whole, _case_files(expand(study, store), store)))
    _drop_from_archives(set(map(os.path.basename, loose)), store)  # A forced run has computed these again.
    # With a later time, they would win over what a forced run of another study has stored since.
    oldest = min(((store.root / name).stat().st_mtime_ns for name in loose), default=None)
    with writing(store.archives, oldest) as archive:
        for name in loose:
            archive.add(os.path.basename(name), store.read(name), store.is_plain(name))
    for name in loose:
        os.remove(store.root / name)
    _prune(store)
    return len(loose)


def _drop_from_archives(names: Collection[str], store: Store) -> None:
    """Write each archive that has one of these members again without them, and without those that a newer one has."""
    for path, group in groupby(store.archived, key=lambda member: member.archive):
        members = list(group)
        if any(member.name in names for member in members):
            with writing(store.archives, members[0].written) as archive:
                for member in members:
                    if member.name not in names and _is_newest(member, store):
                        archive.add(member.name, member.read(), member.is_plain)
            path.unlink()


def _is_newest(member: Member, store: Store) -> bool:
    return store.archived.starting_with(member.name)[0] == member


def _prune(store: Store) -> None:
    for folder in Path(store.root, ".cache", "cases").glob("*/"):
        if not any(folder.iterdir()):
            folder.rmdir()
