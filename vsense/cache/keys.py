"""Content keys: a hash of settings, of the files that they name, and of the code that acts on them."""

import ast
import hashlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from vsense.files import digest

_PACKAGE = Path(__file__).parent.parent
_SCALARS = {type(None), bool, int, float, str}


def content_key(settings: Any, *runners: str) -> str:
    """`runners` are the modules that do the work. The modules of the kinds among the settings count as well."""
    modules = set(runners)
    text = json.dumps(_plain(settings, modules), sort_keys=True)
    return hashlib.sha256((code_key(frozenset(modules)) + text).encode()).hexdigest()[:32]


def _plain(value: Any, modules: set[str]) -> Any:
    if isinstance(value, BaseModel):
        _collect(value, modules)
        return value.model_dump(mode="json", context={"contents": True})
    if isinstance(value, list | tuple):
        return [_plain(item, modules) for item in value]
    return value


def _collect(value: Any, modules: set[str]) -> None:
    if type(value) is not dict and type(value) is not list and isinstance(value, BaseModel):
        modules.add(type(value).__module__)
        if _names_modules(type(value)):
            modules.update(value.code_modules())  # type: ignore[attr-defined]
        value = value.__dict__
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ():
        if type(item) not in _SCALARS and item:
            _collect(item, modules)


@cache
def _names_modules(settings: type) -> bool:
    return hasattr(settings, "code_modules")


def code_key(modules: frozenset[str]) -> str:
    """Covers the modules and all that they import of vsense, or of a user's own folder."""
    own = frozenset(name for name in modules if name.partition(".")[0] == "vsense")
    return _own_key(own) + "".join(_closure_key([name]) for name in sorted(modules - own))


@lru_cache(maxsize=256)
def _own_key(modules: frozenset[str]) -> str:
    return _closure_key(modules)


def _closure_key(modules: Iterable[str]) -> str:
    found: dict[str, str] = {}
    pending = [(name, _root(name)) for name in modules]
    while pending:
        name, root = pending.pop()
        own = name.partition(".")[0] == "vsense"
        if name not in found and (path := _source(name, _PACKAGE.parent if own else root)):
            found[name], imports = _parse(path, digest(path), name)
            pending += [(imported, root) for imported in imports]
    return hashlib.sha256(json.dumps(found, sort_keys=True).encode()).hexdigest()


def _root(name: str) -> Path | None:
    """The folder that a user's module was imported from."""
    if name.partition(".")[0] == "vsense":
        return None
    spec = getattr(sys.modules.get(name), "__spec__", None) or PathFinder.find_spec(name)
    if not spec or not spec.origin:
        return None
    return Path(spec.origin).parents[name.count(".") + spec.origin.endswith("__init__.py")]


def _source(name: str, root: Path | None) -> str | None:
    if root is None or name == "vsense":
        return None
    stem = os.path.join(root, *name.split("."))
    return next(filter(os.path.isfile, [stem + ".py", os.path.join(stem, "__init__.py")]), None)


@lru_cache(maxsize=1024)
def _parse(path: str, content: str, name: str) -> tuple[str, list[str]]:
    tree, imports = ast.parse(Path(path).read_bytes()), []
    package = name.split(".") + path.endswith("__init__.py") * [""]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ".".join([*(package[: -node.level] if node.level else []), *filter(None, [node.module])])
            imports += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return hashlib.sha256(" ".join(_tokens(tree)).encode()).hexdigest(), imports


def _tokens(node: Any) -> Iterator[str]:
    """The code without comments, docstrings or layout. Unlike `ast.dump`, it is the same in every Python."""
    if isinstance(node, list):
        for item in node:
            yield from _tokens(item)
    elif not isinstance(node, ast.AST):
        yield repr(node)
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        if isinstance(node, ast.Constant) and node.value == "":  # Some versions pad f-strings with these.
            return
        yield type(node).__name__
        for name, value in ast.iter_fields(node):
            if value is not None and value != []:
                yield name
                yield from _tokens(value)
        yield ")"
