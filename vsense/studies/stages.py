"""Work that cases share: eigen-solutions and records."""

import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vsense.records.base import Record
from vsense.records.setup import Setup
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.modes import Modes, solve_modes
from vsense.structures.plant import Plant
from vsense.studies.keys import content_key
from vsense.studies.store import Store, load, save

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

    def get(self, store: Store | None, keep: bool = False) -> Arrays:
        """From memory, from the store or afresh; the arrays are the same to the bit, and read-only."""
        name, began = Store.stage(self.key), time.perf_counter()
        stored = store is not None and (keep or self.key not in _recent) and store.whole(name)
        if (arrays := _recent.pop(self.key, None)) is None:
            found = load(store.root / name) if store and stored else self.compute(store)
            arrays = {name: np.asarray(values, order="C") for name, values in found.items()}
            for values in arrays.values():
                values.flags.writeable = False
        if store and not stored and (keep or time.perf_counter() - began > WORTH_STORING):
            save(store.root / name, arrays)
        _recent[self.key] = arrays
        while _recent and (len(_recent) > 64 or sum(a.nbytes for s in _recent.values() for a in s.values()) > MEMORY):
            _recent.popitem(last=False)
        return arrays


def modes_stage(structure: Structure) -> Stage:
    return Stage(["modes", structure], __name__, lambda store: solve_modes(structure)._asdict())


def plant(structure: Structure, store: Store | None) -> Plant:
    return Plant(structure, Modes(**modes_stage(structure).get(store)))


def record_stage(record: Record, setup: Setup) -> Stage:
    truth = setup.truth or setup.structure
    settings = ["record", record.source(setup)]
    return Stage(settings, __name__, lambda store: record.acquire(setup, plant(truth, store)), (modes_stage(truth),))
