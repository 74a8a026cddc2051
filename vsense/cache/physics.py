"""The stages that every case has: a structure's reduction and modes, and the record."""

from typing import Any

from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.records.base import Record
from vsense.records.setup import Setup
from vsense.structures.base import Structure
from vsense.structures.model_error import EXACT, ModelError
from vsense.structures.modes import Modes, solve_modes
from vsense.structures.plant import Plant
from vsense.structures.preparation import preparation_of, with_prepared


def _preparation_stages(structure: Structure) -> tuple[Stage, ...]:
    if (settings := preparation_of(structure)) is None:
        return ()
    return (Stage(["preparation", settings], __name__, lambda store: structure.prepare()),)


def prepared(structure: Structure, store: Store | None) -> Structure:
    stages = _preparation_stages(structure)
    return with_prepared(structure, stages[0].get(store)) if stages else structure


def modes_stage(structure: Structure, error: ModelError = EXACT) -> Stage:
    def compute(store: Store | None) -> Arrays:
        return solve_modes(prepared(structure, store), error.reshaping())._asdict()

    return Stage(["modes", structure, error.reshaping()], __name__, compute, _preparation_stages(structure))


def plant(structure: Structure, store: Store | None, error: ModelError = EXACT) -> Plant:
    return Plant(prepared(structure, store), Modes(**modes_stage(structure, error).get(store)), error)


def _truth(setup: Setup, store: Store | None) -> Any:
    """An identified structure is no truth, and a measured record needs none."""
    truth = setup.truth or setup.structure
    return plant(truth, store) if truth.has_matrices else None


def record_stage(record: Record, setup: Setup) -> Stage:
    truth = setup.truth or setup.structure
    needs = (modes_stage(truth),) if truth.has_matrices else ()
    return Stage(
        ["record", record.source(setup)], __name__, lambda store: record.acquire(setup, _truth(setup, store)), needs
    )


def observed(record: Record, setup: Setup, store: Store | None) -> Any:
    return record.observe(setup, _truth(setup, store), record_stage(record, setup).get(store))
