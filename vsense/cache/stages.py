"""Work that cases share, kept in memory and on disk under its content key."""

import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vsense.cache.keys import content_key
from vsense.cache.store import Store, as_bytes, as_text, save
from vsense.errors import UnworkableError
from vsense.statespace.arrays import Array

WORTH_STORING = 1.0
"""s. A stage that only one case needs is stored if it took longer than this."""
MEMORY = 2**28
"""Bytes of recent stages that a process keeps."""

Arrays = dict[str, Array]
_recent: OrderedDict[str, Arrays] = OrderedDict()


@dataclass(frozen=True)
class Stage:
    settings: Any
    runner: str
    compute: Callable[[Store | None], Arrays]
    needs: tuple["Stage", ...] = ()

    @cached_property
    def key(self) -> str:
        return content_key(self.settings, self.runner)

    def get(self, store: Store | None) -> Arrays:
        """As `fetch`, but a stage that the physics ruled out raises its reason."""
        if "unworkable" in (arrays := self.fetch(store)):
            raise UnworkableError(as_text(arrays["unworkable"]))
        return arrays

    def fetch(self, store: Store | None, keep: bool = False) -> Arrays:
        """From memory, from the store or afresh; the arrays are the same to the bit, and read-only."""
        name, began = Store.stage(self.key), time.perf_counter()
        stored = store is not None and (keep or self.key not in _recent) and store.whole(name)
        if (arrays := _recent.pop(self.key, None)) is None:
            try:
                found = store.load(name) if store and stored else self.compute(store)
            except UnworkableError as reason:
                found = refusal(reason)
            arrays = {name: np.asarray(values, order="C") for name, values in found.items()}
            for values in arrays.values():
                values.flags.writeable = False
        if store and not stored and (keep or time.perf_counter() - began > WORTH_STORING):
            save(store.root / name, arrays)
        _recent[self.key] = arrays
        while _recent and (len(_recent) > 64 or sum(a.nbytes for s in _recent.values() for a in s.values()) > MEMORY):
            _recent.popitem(last=False)
        return arrays


def refusal(reason: UnworkableError) -> Arrays:
    return {"unworkable": as_bytes(str(reason))}
