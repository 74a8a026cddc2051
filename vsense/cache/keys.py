"""Content keys: a hash of settings, of the files that they name, and of the code that acts on them."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from pydantic import BaseModel

from vsense import plugins
from vsense.cache.code import code_key, is_own
from vsense.files import portable

_SCALARS = {type(None), bool, int, float, str}
_CONTENTS = {"contents": True}

texts_seen: set[str] = set()
"""Every text that the settings of some plug-in have held in this process."""


@dataclass
class Parts:
    """What some settings are made of."""

    modules: set[str] = field(default_factory=set)
    """The modules of their classes, and those that the classes load as they need them."""
    plugin_texts: set[str] = field(default_factory=set)
    """The texts in the settings of users' classes. Any of them may name a file."""

    @classmethod
    def of(cls, settings: Any) -> "Parts":
        parts = cls()
        parts._add(settings)
        texts_seen.update(parts.plugin_texts)
        return parts

    @property
    def plugins(self) -> list[str]:
        return sorted(module for module in self.modules if not is_own(module))

    def _add(self, value: Any) -> None:
        items: Iterable[Any]
        if type(value) is dict:
            items = value.values()
        elif isinstance(value, list | tuple):
            items = value
        elif isinstance(value, BaseModel):
            module, is_plugin, loads_modules = _traits(type(value))
            self.modules.add(module)
            if loads_modules:
                self.modules.update(value.code_modules())  # type: ignore[attr-defined]
            if is_plugin:
                self.plugin_texts.update(_texts(value))
            items = value.__dict__.values()
        else:
            return
        for item in items:
            if type(item) not in _SCALARS:
                self._add(item)


@cache
def _traits(settings: type) -> tuple[str, bool, bool]:
    return settings.__module__, not is_own(settings.__module__), hasattr(settings, "code_modules")


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str | os.PathLike):
        yield os.fspath(value)
    elif isinstance(value, BaseModel):
        yield from _texts(value.__dict__)
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def content_key(settings: Any, *runners: str, wording: bool = False) -> str:
    """32 hexadecimal digits that change whenever the work's outcome might.

    Args:
        settings: Settings, plain values, or lists of both. A data file counts by its content, not by its place.
        runners: The modules that do the work. The modules of the kinds among the settings count as well.
        wording: Whether the outcome shows vsense's own texts, as a figure does.
    """
    parts = Parts.of(settings)
    text = json.dumps(_plain(settings), sort_keys=True)
    # A plug-in may read what lies beside the file that it is given, so there the file's place counts too.
    places = sorted(portable(name, plugins.study_folder()) for name in parts.plugin_texts if os.path.isabs(name))
    code = code_key(frozenset(parts.modules.union(runners)), wording)
    return hashlib.sha256(f"{code}{text}{places}".encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", context=_CONTENTS)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value
