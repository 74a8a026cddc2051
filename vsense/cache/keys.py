"""Content keys: a hash of settings, of the files that they name, and of the code that acts on them."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pydantic import BaseModel

from vsense import plugins
from vsense.cache.code import computing_code, is_own, user_code
from vsense.files import portable

CASE_LAYOUT = 1
"""Raise it when older files of cases can no longer be joined into a cube. `--trust-cache` then leaves them alone."""
_SCALARS = {type(None), bool, int, float, str}
_CONTENTS = {"contents": True}

texts_seen: set[str] = set()
"""Every text that the settings of some plug-in have held in this process."""


@dataclass
class PluginUse:
    """The users' classes among some settings."""

    modules: set[str] = field(default_factory=set)
    texts: set[str] = field(default_factory=set)
    """The texts in their settings. Any of them may name a file."""
    instances: list[BaseModel] = field(default_factory=list)

    @classmethod
    def of(cls, settings: Any) -> "PluginUse":
        use = cls()
        use._add(settings)
        texts_seen.update(use.texts)
        return use

    def identity(self) -> list[Any]:
        """Their code, and where their files are: a plug-in may read what lies beside the file that it is given."""
        places = sorted(portable(name, plugins.study_folder()) for name in self.texts if os.path.isabs(name))
        return [places, *(user_code(module).digests for module in sorted(self.modules))]

    def added_fields(self) -> list[str]:
        """For each instance, a hash of the fields that it adds to vsense's base class, with their defaults."""
        hashes = []
        for instance in self.instances:
            bases = [base for base in type(instance).__mro__ if is_own(base.__module__)]
            inherited = {name for base in bases for name in getattr(base, "model_fields", ())}
            hashes.append(hash_of(instance.model_dump(mode="json", context=_CONTENTS, exclude=inherited)))
        return sorted(hashes)

    def _add(self, value: Any) -> None:
        items: Iterable[Any]
        if type(value) is dict:
            items = value.values()
        elif isinstance(value, list | tuple):
            items = value
        elif isinstance(value, BaseModel):
            if not is_own(type(value).__module__):
                self.modules.add(type(value).__module__)
                self.texts.update(_texts(value))
                self.instances.append(value)
            items = value.__dict__.values()
        else:
            return
        for item in items:
            if type(item) not in _SCALARS:
                self._add(item)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str | os.PathLike):
        yield os.fspath(value)
    elif isinstance(value, BaseModel):
        yield from _texts(value.__dict__)
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def content_key(settings: Any) -> str:
    """32 hexadecimal digits that change whenever the outcome of work on these settings might.

    Args:
        settings: Settings, plain values, or lists of both. A data file counts by its content, not by its place.
    """
    return hash_of([_plain(settings, _context(settings)), PluginUse.of(settings).identity(), computing_code()])


def case_key(case: BaseModel) -> str:
    """The name of a case's result in the cache: `CONTENT_WRITTEN_CODE`.

    `CONTENT` is its content key, by which it is found. That lacks the settings which the case says are `scored_later`.
    `WRITTEN` has them, but leaves out vsense's code and vsense's defaults, so
    another version knows the case by it. A plug-in's defaults stay in, since one may name a file whose content changes.
    `CODE` is the hash of the code that computes it.
    """
    use = PluginUse.of(case)
    users = use.identity()
    context = _context(case)
    written = case.model_dump(mode="json", context=context, exclude_unset=True)
    needed = case.model_dump(mode="json", context=context, exclude=getattr(case, "scored_later", None))
    content = hash_of([needed, users, computing_code()])
    return f"{content}_{hash_of([written, users, use.added_fields(), CASE_LAYOUT])}_{computing_code()}"


def hash_of(value: Any) -> str:
    """32 hexadecimal digits for plain values. The order within a mapping does not count."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def _context(settings: Any) -> dict[str, Any]:
    """For a dump that goes into a key. `texts` gives every text in the settings, which tells the channels in use."""
    return {**_CONTENTS, "texts": _Texts(settings)}


class _Texts:
    """Finds them only if it is asked, as few settings do."""

    def __init__(self, settings: Any) -> None:
        self.settings = settings

    @cached_property
    def names(self) -> frozenset[str]:
        """All but the paths of files, which are no channels."""
        return frozenset(text for text in _texts(self.settings) if not (os.path.isabs(text) and os.path.exists(text)))


def _plain(value: Any, context: dict[str, Any]) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", context=context)
    if isinstance(value, list | tuple):
        return [_plain(item, context) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item, context) for key, item in value.items()}
    return value


def hash_of_each(texts: Iterable[str]) -> str:
    """A hash of many texts without line breaks, for which no copy of them all is made."""
    whole = hashlib.sha256()
    for text in texts:
        whole.update(f"{text}\n".encode())
    return whole.hexdigest()
