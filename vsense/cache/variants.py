"""What a plug-in read beyond its settings.

That is known only once the work is done, too late for the key. The result is then stored as a variant of its key,
whose tag stands for the list of those files, and it is found again only while each of them is unchanged.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from vsense import plugins
from vsense.cache.code import user_code
from vsense.cache.keys import PluginUse, texts_seen
from vsense.files import ABSENT, data_folder, locate, portable
from vsense.plugins import reads

NATIVE_SUFFIXES = (".h5", ".hdf5", ".nc", ".nc4", ".cdf", ".parquet", ".feather", ".arrow", ".so", ".dll", ".dylib")
"""Compiled libraries open such files unseen, so a plug-in depends on those that its code or its settings name."""
_WORKING_FOLDER = "$PWD/"


@dataclass(frozen=True)
class Variant:
    """The files behind one result, in a form that holds when the study's folder is moved."""

    files: list[tuple[list[str], str]]
    """Each file's names and its digest. One outside the study's folder has a relative and an absolute name."""
    modules: dict[str, list[str]]
    """The names of each plug-in module's file. A copy of a module elsewhere would read the data beside itself."""

    @classmethod
    def of(cls, settings: Any, since: int, ignored: Iterable[Path] = ()) -> "Variant | None":
        """What the plug-ins among the settings have read, or None if that is nothing.

        Args:
            since: The moment at which the work began. An earlier read counts too, as it may be remembered,
                unless the file is named by other settings than these.
            ignored: Folders whose files are no inputs.
        """
        if not reads.in_use():
            return None
        use = PluginUse.of(settings)
        folder = plugins.study_folder()
        sources = _sources(use)
        _note_native_files(use, folder)
        reads.note_threads(since, sources.values())
        own_names = {os.path.normpath(text) for text in use.texts}
        skipped = tuple(f"{path}{os.sep}" for path in ignored)
        files = []
        for path, moment in sorted(reads.read_by(sources.values()).items()):
            endings = _endings(path)
            anothers = moment < since and endings & texts_seen and not endings & own_names
            if anothers or path in sources.values() or path.startswith(skipped):
                continue
            content = reads.content_as_read(path)
            if content != reads.CHANGED or os.path.exists(path):  # Else it was a scratch file.
                files.append((_names(path, folder), content))
        modules = {module: _names(path, folder) for module, path in sources.items()}
        return cls(files, modules) if files else None

    @classmethod
    def parse(cls, text: str) -> "Variant":
        return cls(**json.loads(text))

    def text(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)

    def tag(self) -> str:
        return hashlib.sha256(self.text().encode()).hexdigest()[:16]

    def is_current(self, folder: str | None) -> bool:
        """Whether a study in this folder would read the very same."""
        for module, names in self.modules.items():
            source = plugins.find_source(module, folder)
            if source and not set(names) & set(_names(source, folder)):
                return False
        for names, content in self.files:
            found = {reads.content(_path(name, folder)) for name in names}
            if (found - {ABSENT} or found) != {content}:
                return False
        return True

    def pass_on(self, settings: Any) -> None:
        """Count these files as read just now, since whoever takes the result from the cache depends on them too."""
        sources = _sources(PluginUse.of(settings)).values()
        for names, _ in self.files:
            paths = [_path(name, plugins.study_folder()) for name in names]
            reads.note(next(filter(os.path.exists, paths), paths[0]), sources)


def _sources(use: PluginUse) -> dict[str, str]:
    return {module: path for plugin in use.modules for module, path in user_code(plugin).files.items()}


def _note_native_files(use: PluginUse, folder: str | None) -> None:
    for code in map(user_code, use.modules):
        homes = {folder or "", "", *map(os.path.dirname, code.files.values())}
        names = [text for text in code.words | use.texts if text.lower().endswith(NATIVE_SUFFIXES)]
        for path in {os.path.normpath(os.path.join(home, name)) for home in homes for name in names}:
            if os.path.isfile(path):
                reads.note(path, code.files.values())


def _endings(path: str) -> set[str]:
    """The ways in which a setting could name this file: `a/b.csv` by that or by `b.csv`."""
    parts = Path(path).parts
    return {os.path.join(*parts[start:]) for start in range(len(parts))} if Path(path).suffix else set()


def _names(path: str, folder: str | None) -> list[str]:
    slash = "/" if path.endswith("/") else ""
    if not os.path.isabs(path):
        return [_WORKING_FOLDER + path]
    if folder is None:
        return [path]
    for base in folder, os.path.realpath(folder):
        if Path(path).is_relative_to(base) or Path(path).is_relative_to(data_folder()):
            return [portable(path, base) + slash]
    try:
        return [Path(os.path.relpath(path, folder)).as_posix() + slash, path]
    except ValueError:  # It is on another drive.
        return [path]


def _path(name: str, folder: str | None) -> str:
    if name.startswith(_WORKING_FOLDER):
        return name.removeprefix(_WORKING_FOLDER)
    return os.path.normpath(locate(name, folder)) + ("/" if name.endswith("/") else "")
