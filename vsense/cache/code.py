"""The code behind a result: some modules, and all that they import of vsense or of a user's own."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

import vsense
from vsense import plugins
from vsense.cache.source import own_source, save_own_sources, user_source
from vsense.files import digest, stamp
from vsense.plugins import reads

_ROOT = str(Path(vsense.__file__).parent.parent)
MACHINERY = (
    *("vsense.errors", "vsense.limits", "vsense.plugins", "vsense.api", "vsense.pipeline"),
    *("vsense.cache.code", "vsense.cache.keys", "vsense.cache.store", "vsense.cache.variants"),
)
"""Modules that never change a result. Neither do those that are reached through them alone."""
LIBRARIES = {
    *("numpy", "scipy", "numba", "pandas", "xarray", "zarr", "dask", "matplotlib", "h5py", "meshio", "skfem"),
    *("pydantic", "pydantic_core", "typing_extensions"),
}
"""What vsense stands on. Their versions are stored with a result, but an upgrade keeps the cache."""


@dataclass
class UserCode:
    """A plug-in's module with its helpers."""

    logic: dict[str, str] = field(default_factory=dict)
    """A hash of each module."""
    files: dict[str, str] = field(default_factory=dict)
    """The source file of each module."""
    own_imports: set[str] = field(default_factory=set)
    """What they import of vsense."""
    words: set[str] = field(default_factory=set)
    """Their attributes and texts."""
    stamps: dict[str, object] = field(default_factory=dict)

    def is_current(self) -> bool:
        return all(stamp(path) == version for path, version in self.stamps.items())


_user_code: dict[tuple[object, ...], UserCode] = {}


def is_own(module: str) -> bool:
    """Whether a module is part of vsense."""
    return module.partition(".")[0] == "vsense"


def code_key(modules: frozenset[str], wording: bool = False) -> str:
    """A hash of the modules and of all that they import. With `wording`, the text of vsense's messages counts too."""
    users = [user_code(module) for module in sorted(modules) if not is_own(module)]
    if not users:
        return _own_key(modules, wording)
    own = frozenset(filter(is_own, modules)).union(*(code.own_imports for code in users))
    return _own_key(own, wording) + _hash([code.logic for code in users])


@lru_cache(maxsize=256)
def _own_key(modules: frozenset[str], wording: bool) -> str:
    found: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        path = None if module in found or module.startswith(MACHINERY) else _own_path(module)
        if path:
            source = own_source(path, module)
            found[module] = source.wording if wording else source.logic
            pending += source.imports
    save_own_sources()
    return _hash(found)


@cache
def _own_path(module: str) -> str | None:
    """None for a name that is no module, and for the package itself, which only hands out names."""
    if module == "vsense":
        return None
    stem = os.path.join(_ROOT, *module.split("."))
    parent, name = os.path.split(stem)
    if os.path.isdir(parent) and {name, f"{name}.py"} & set(os.listdir(parent)):  # Some file systems ignore case.
        return next(filter(os.path.isfile, [f"{stem}.py", os.path.join(stem, "__init__.py")]), None)
    return None


def user_code(module: str) -> UserCode:
    """A plug-in with what it imports, from beside its study or from anywhere on Python's path."""
    folder = plugins.study_folder()
    place = module, folder, *sys.path
    if place not in _user_code or not _user_code[place].is_current():
        _user_code[place] = _follow_imports(module, folder)
    return _user_code[place]


def _follow_imports(plugin: str, folder: str | None) -> UserCode:
    code = UserCode()
    pending = plugins.with_parents(plugin)
    seen = set[str]()
    while pending:
        module = pending.pop()
        package = module.partition(".")[0]
        if module in seen or not package or package in LIBRARIES:
            continue
        seen.add(module)
        if is_own(module):
            code.own_imports.add(module)
            continue
        path = plugins.find_source(module, folder)
        if path is None and module == plugin:  # Its class was passed as an object, from a script or a test.
            path = getattr(sys.modules.get(module), "__file__", None)
        if path is None or (reads.is_library(path) and not reads.is_installed(path)):
            continue
        if reads.is_installed(path) and package != plugin.partition(".")[0]:
            code.logic[module] = _installed_digest(path, stamp(path))
            code.stamps[path] = stamp(path)
            continue
        source = user_source(path, module)
        code.logic[module] = source.logic
        code.files[module] = path
        code.stamps[path] = stamp(path)
        code.words.update(source.words)
        pending += [parent for name in source.imports for parent in plugins.with_parents(name)]
    if "vsense" in code.own_imports:
        code.own_imports.update(_homes(code.words))
    return code


@lru_cache(maxsize=256)
def _installed_digest(path: str, version: object) -> str:
    """Another installed package counts by its bytes, since following its imports could take minutes."""
    files = sorted(Path(path).parent.rglob("*.py")) if path.endswith("__init__.py") else [Path(path)]
    return _hash([digest(file) for file in files])


def _homes(names: Iterable[str]) -> list[str]:
    """The modules behind names such as `vsense.Kalman`, but for those that draw."""
    homes = [home for home, public in vsense._HOMES.items() if set(public).intersection(names)]
    return [f"vsense.{home}" for home in homes if not home.startswith("report")]


def _hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
