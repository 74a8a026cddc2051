"""Work that cases share: reductions, eigen-solutions and records."""

import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vsense.errors import UnworkableError
from vsense.records.base import Record
from vsense.records.setup import Setup
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.identified import Identified
from vsense.structures.model_error import EXACT, ModelError
from vsense.structures.modes import Modes, solve_modes
from vsense.structures.plant import Plant
from vsense.studies.keys import content_key
from vsense.studies.store import Store, as_bytes, as_text, save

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


def _preparation_stages(structure: Structure) -> tuple[Stage, ...]:
    if (settings := structure.preparation()) is None:
        return ()
    return (Stage(["preparation", settings], __name__, lambda store: structure.prepare()),)


def prepared(structure: Structure, store: Store | None) -> Structure:
    stages = _preparation_stages(structure)
    return structure.with_prepared(stages[0].get(store)) if stages else structure


def modes_stage(structure: Structure, error: ModelError = EXACT) -> Stage:
    def compute(store: Store | None) -> Arrays:
        return solve_modes(prepared(structure, store), error.reshaping())._asdict()

    return Stage(["modes", structure, error.reshaping()], __name__, compute, _preparation_stages(structure))


def plant(structure: Structure, store: Store | None, error: ModelError = EXACT) -> Plant:
    return Plant(prepared(structure, store), Modes(**modes_stage(structure, error).get(store)), error)


def _truth(setup: Setup, store: Store | None) -> Any:
    """An identified structure is no truth, and a measured record needs none."""
    truth = setup.truth or setup.structure
    return None if isinstance(truth, Identified) else plant(truth, store)


def record_stage(record: Record, setup: Setup) -> Stage:
    truth = setup.truth or setup.structure
    needs = () if isinstance(truth, Identified) else (modes_stage(truth),)
    return Stage(
        ["record", record.source(setup)], __name__, lambda store: record.acquire(setup, _truth(setup, store)), needs
    )


def observed(record: Record, setup: Setup, store: Store | None) -> Any:
    return record.observe(setup, _truth(setup, store), record_stage(record, setup).get(store))
