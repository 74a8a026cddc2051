"""Import what may be absent: a user's class, or an optional library."""

import importlib
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from vsense.errors import InputError
from vsense.plugins import reads

_folder: str | None = None
_set_aside: dict[str, dict[str, ModuleType]] = {}
"""By study folder, the modules that were imported from it before another study's turn came."""
_imported: dict[tuple[str, str | None], ModuleType] = {}


def import_user_class(name: str, folder: str | None) -> object:
    """The object that `module:Class` names, from the study's folder or else from Python's path.

    Workers and notebooks outlive a study. So modules are imported afresh once one of their files has changed, and
    two studies may each have a module of the same name.
    """
    module, _, attribute = name.partition(":")
    if not all(part.isidentifier() for part in [*module.split("."), attribute]):
        raise InputError(f"'{name}' is not of the form module:Class", "kind")
    _turn_to(str(folder) if folder else _folder)
    if reads.code_changed():
        _forget_modules()
    try:
        if (module, _folder) not in _imported:
            _imported[module, _folder] = _import(module)
        return getattr(_imported[module, _folder], attribute)
    except Exception as error:
        raise InputError(f"cannot import '{name}': {type(error).__name__}: {error}", "kind") from error


def refresh() -> None:
    """Forget the plug-ins if a file that they have read has changed, since they may remember what it held."""
    if reads.code_changed() or reads.data_changed():
        _forget_modules()


def study_folder() -> str | None:
    """The folder of the study whose plug-ins were asked for last."""
    return _folder


def with_parents(module: str) -> list[str]:
    """A module and the packages that importing it runs, outermost first."""
    parts = module.split(".")
    return [".".join(parts[: depth + 1]) for depth in range(len(parts))]


def find_source(module: str, folder: str | None) -> str | None:
    """The file that a study in `folder` would get for this module, found without running any code."""
    top, *inner = module.split(".")
    spec = PathFinder.find_spec(top, [folder, *sys.path] if folder else sys.path) or _editable_install(top)
    for part in inner:
        places = spec.submodule_search_locations if spec else None
        spec = PathFinder.find_spec(part, list(places)) if places else None
    return spec.origin if spec and spec.has_location else None


def _editable_install(package: str) -> ModuleSpec | None:
    specs = (finder.find_spec(package, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
    return next(filter(None, specs), None)


def _import(module: str) -> ModuleType:
    importlib.invalidate_caches()
    for name in with_parents(module):
        source = find_source(name, _folder)
        if source is None or name.partition(".")[0] == "vsense":
            continue
        reads.watch(source)
        namesake = getattr(sys.modules.get(name), "__file__", None) or source
        if Path(namesake).resolve() != Path(source).resolve() and not reads.is_library(namesake):
            del sys.modules[name]
    path = sys.path[:]
    no_bytecode = sys.dont_write_bytecode
    if _folder:
        sys.path.insert(0, _folder)
    sys.dont_write_bytecode = True  # Bytecode is validated to the second only, so it could hide a quick edit.
    try:
        with reads.watching() as since:
            return importlib.import_module(module)
    finally:
        reads.note_threads(since, filter(None, [find_source(module, _folder)]))
        sys.path[:] = path
        sys.dont_write_bytecode = no_bytecode


def _user_modules() -> dict[str, str]:
    """The files of the imported plug-ins and of their helpers, by module."""
    loaded = {name: module for name, module in list(sys.modules.items()) if type(module) is ModuleType}
    files = {name: vars(module).get("__file__") for name, module in loaded.items() if name != "__main__"}
    return {name: file for name, file in files.items() if file and reads.is_watched(file)}


def _turn_to(folder: str | None) -> None:
    global _folder
    if folder == _folder:
        return
    if _folder:
        local = [name for name, file in _user_modules().items() if Path(file).is_relative_to(_folder)]
        _set_aside[_folder] = {name: sys.modules.pop(name) for name in local}
    if folder:
        sys.modules.update(_set_aside.pop(folder, {}))
    _folder = folder


def _forget_modules() -> None:
    for name in _user_modules():
        del sys.modules[name]
    _set_aside.clear()
    _imported.clear()
    reads.forget()


def import_extra(module: str, extra: str, purpose: str) -> Any:
    """A library that is not installed with vsense by default."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the extra '{extra}': in vsense's checkout, pip install '.[{extra}]'"
        ) from None
