"""The code behind a result, as a hash of its bytes: vsense's own, and a plug-in's with all that it imports."""

import ast
import hashlib
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from vsense import plugins
from vsense.files import digest, stamp
from vsense.plugins import reads

PACKAGE = Path(__file__).parent.parent
WITHOUT_RESULTS = ("report/", "cli/", "pipeline/", "api.py", "quality/sentences/")
"""The parts of vsense that show results or schedule them. An edit there keeps the cached cases."""
LIBRARIES = {
    *("vsense", "numpy", "scipy", "numba", "pandas", "xarray", "zarr", "dask", "matplotlib", "seaborn", "h5py"),
    *("meshio", "skfem", "pydantic", "pydantic_core", "typing_extensions"),
}
"""A plug-in's imports are not followed into these. An upgrade of a library keeps the cache."""


def source_hash(package: Path, without: tuple[str, ...] = ()) -> str:
    """A hash of a package's Python files, but for those whose relative paths start with one of `without`."""
    total = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("[!.]*.py")):
        if not name.startswith(without):
            total.update(name.encode() + hashlib.sha256((package / name).read_bytes()).digest())
    return total.hexdigest()[:12]


@cache
def computing_code() -> str:
    """A hash of the source of vsense that computes cases and stages."""
    return source_hash(PACKAGE, WITHOUT_RESULTS)


@cache
def all_code() -> str:
    """A hash of all of vsense's source, on which plans, cubes and figures depend."""
    return source_hash(PACKAGE)


def is_own(module: str) -> bool:
    """Whether a module is part of vsense."""
    return module.partition(".")[0] == "vsense"


@dataclass
class UserCode:
    """A plug-in's module with its helpers."""

    digests: dict[str, str] = field(default_factory=dict)
    """A hash of each module."""
    files: dict[str, str] = field(default_factory=dict)
    """The source file of each module."""
    words: set[str] = field(default_factory=set)
    """Their attributes and texts."""
    stamps: dict[str, object] = field(default_factory=dict)

    def is_current(self) -> bool:
        return all(stamp(path) == version for path, version in self.stamps.items())


_user_code: dict[tuple[object, ...], UserCode] = {}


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
        path = plugins.find_source(module, folder)
        if path is None and module == plugin:  # Its class was passed as an object, from a script or a test.
            path = getattr(sys.modules.get(module), "__file__", None)
        if path is None or (reads.is_library(path) and not reads.is_installed(path)):
            continue
        code.stamps[path] = stamp(path)
        if reads.is_installed(path) and package != plugin.partition(".")[0]:
            code.digests[module] = _installed_digest(path, stamp(path))
            continue
        code.digests[module] = digest(path)
        code.files[module] = path
        for node in _nodes(path):
            code.words.update(_words(node))
            for name in _imports(node, path, module):
                pending += plugins.with_parents(name)
    return code


@lru_cache(maxsize=256)
def _installed_digest(path: str, version: object) -> str:
    """Another installed package counts as a whole, since following its imports could take minutes."""
    return source_hash(Path(path).parent) if os.path.basename(path) == "__init__.py" else digest(path)


def _nodes(path: str) -> Iterator[ast.AST]:
    try:
        return ast.walk(ast.parse(Path(path).read_bytes()))
    except (SyntaxError, ValueError):  # It is compiled, or broken and never imported.
        return iter(())


def _imports(node: ast.AST, path: str, module: str) -> list[str]:
    """Every dotted name that might be a module which this statement imports."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if not isinstance(node, ast.ImportFrom):
        return []
    package = module.split(".") if path.endswith("__init__.py") else module.split(".")[:-1]
    parents = package[: len(package) + 1 - node.level] if node.level else []
    base = ".".join([*parents, node.module] if node.module else parents)
    return [f"{base}.{alias.name}" for alias in node.names]


def _words(node: ast.AST) -> list[str]:
    match node:
        case ast.Attribute(attr=word) | ast.alias(name=word) | ast.Constant(value=str(word)):
            return [word]
    return []
