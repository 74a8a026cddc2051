"""Work that cases share, kept in memory and on disk under its content key."""

import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from vsense import plugins
from vsense.cache.keys import PluginUse, content_key
from vsense.cache.store import Store, as_bytes, as_text
from vsense.cache.variants import Variant
from vsense.errors import UnworkableError
from vsense.plugins import reads
from vsense.statespace.arrays import Array

WORTH_STORING = 1.0
"""s. A stage that only one case needs is stored if it took longer than this."""
MEMORY_BYTES = 2**28
MEMORY_STAGES = 64
"""How much of its recent stages a process keeps."""

Arrays = dict[str, Array]


class _Outcome(NamedTuple):
    arrays: Arrays
    variant: Variant | None
    bytes: int


_recent: OrderedDict[str, _Outcome] = OrderedDict()


@dataclass(frozen=True)
class Stage:
    """A step that is a pure function of its settings, such as an eigen-solution or a simulated record."""

    settings: Any
    """A list of the step's name and of all that it depends on."""
    compute: Callable[[Store | None], Arrays]
    needs: tuple["Stage", ...] = ()
    """The stages that `compute` fetches."""

    @cached_property
    def key(self) -> str:
        return content_key(self.settings)

    @property
    def name(self) -> str:
        return str(self.settings[0])

    def get(self, store: Store | None) -> Arrays:
        """As `fetch`, but a stage that the physics ruled out raises its reason."""
        arrays = self.fetch(store)
        if "unworkable" in arrays:
            raise UnworkableError(as_text(arrays["unworkable"]))
        return arrays

    def fetch(self, store: Store | None, keep: bool = False) -> Arrays:
        """The arrays from memory, from the store or afresh. They are the same to the bit, and read-only.

        With `keep`, they are stored however quick they were to compute.
        """
        began = time.perf_counter()
        folder = plugins.study_folder() if reads.in_use() and PluginUse.of(self.settings).modules else None
        outcome = _recent.get(self.key)
        if outcome and outcome.variant and not outcome.variant.is_current(folder):
            outcome = None
        stored = store.find_stage(self.key, folder) if store and (keep or not outcome) else None
        if outcome:
            _recent.move_to_end(self.key)
        else:
            outcome = self._load(store, stored) if store and stored else self._compute(store)
            _remember(self.key, outcome)
        if outcome.variant:
            outcome.variant.pass_on(self.settings)
        if store and not stored and (keep or time.perf_counter() - began > WORTH_STORING):
            store.put(store.stage(self.key), outcome.arrays, variant=outcome.variant)
        return outcome.arrays

    def _load(self, store: Store, name: str) -> _Outcome:
        return _frozen(store.load(name), store.variant(store.tag(name)) if store.tag(name) else None)

    def _compute(self, store: Store | None) -> _Outcome:
        with reads.watching() as since:
            try:
                arrays = self.compute(store)
            except UnworkableError as reason:
                arrays = refusal(reason)
        return _frozen(arrays, Variant.of(self.settings, since, [store.root / ".cache"] if store else []))


def _frozen(found: Arrays, variant: Variant | None) -> _Outcome:
    arrays = {name: np.asarray(values, order="C") for name, values in found.items()}
    for values in arrays.values():
        values.flags.writeable = False
    return _Outcome(arrays, variant, sum(values.nbytes for values in arrays.values()))


def _remember(key: str, outcome: _Outcome) -> None:
    _recent[key] = outcome
    while len(_recent) > MEMORY_STAGES or sum(each.bytes for each in _recent.values()) > MEMORY_BYTES:
        _recent.popitem(last=False)


def refusal(reason: UnworkableError) -> Arrays:
    """What a stage holds in place of its arrays if the physics rules it out."""
    return {"unworkable": as_bytes(str(reason))}
