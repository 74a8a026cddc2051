"""Import what may be absent: a user's class, or an optional library."""

import importlib
import sys
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from vsense.errors import InputError

_imported: dict[str, tuple[str, int]] = {}


def import_user_class(name: str, folder: str | None) -> object:
    """Look beside the study first, then on Python's path.

    Workers and notebooks outlive a study, so a module is imported afresh if its file has changed or
    another study's folder has a module of the same name.
    """
    module, _, attribute = name.partition(":")
    if not all(part.isidentifier() for part in [*module.split("."), attribute]):
        raise InputError(f"'{name}' is not of the form module:Class", "kind")
    importlib.invalidate_caches()
    if folder and (spec := PathFinder.find_spec(module, [folder])) and spec.origin:
        version = (spec.origin, Path(spec.origin).stat().st_mtime_ns)
        if _imported.get(module, version) != version:
            sys.modules.pop(module, None)
        _imported[module] = version
    saved = sys.path[:], sys.dont_write_bytecode
    # Bytecode is validated to the second only, so it could hide a quick edit.
    sys.path[:0], sys.dont_write_bytecode = [folder] if folder else [], True
    try:
        return getattr(importlib.import_module(module), attribute)
    except Exception as error:
        raise InputError(f"cannot import '{name}': {type(error).__name__}: {error}", "kind") from error
    finally:
        sys.path[:], sys.dont_write_bytecode = saved


def import_extra(module: str, extra: str, purpose: str) -> Any:
    """A library that is not installed with vsense by default."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the extra '{extra}': in vsense's checkout, pip install '.[{extra}]'"
        ) from None
