"""The stages that every case has: a structure's reduction and modes, and the record."""

from typing import Any

import numpy as np

from vsense.cache.code import is_own, user_code
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.plugins import reads
from vsense.records.base import Record, Samples
from vsense.records.setup import Setup
from vsense.structures.base import Structure
from vsense.structures.model_error import EXACT, ModelError
from vsense.structures.modes import Modes, solve_modes
from vsense.structures.plant import Plant
from vsense.structures.preparation import preparation_of, with_prepared

MOST_REMEMBERED_VALUES = 2**22
_SETUP_FIELDS = set(Setup.model_fields)
_last_samples: dict[str, Samples] = {}
"""Those of the last case. The next one often differs only in its estimator or its model's error."""


def _preparation_stages(structure: Structure) -> tuple[Stage, ...]:
    settings = preparation_of(structure)
    if settings is None:
        return ()
    return (Stage(["preparation", settings], lambda store: structure.prepare()),)


def prepared(structure: Structure, store: Store | None) -> Structure:
    """The structure with the result of its slow preparation, such as the reduction of a mesh."""
    stages = _preparation_stages(structure)
    return with_prepared(structure, stages[0].get(store)) if stages else structure


def modes_stage(structure: Structure, error: ModelError = EXACT) -> Stage:
    """The eigen-solution. Errors that only scale the matrices share that of the exact structure."""

    reshaping = error.reshaping()

    def compute(store: Store | None) -> Arrays:
        return solve_modes(prepared(structure, store), reshaping)._asdict()

    return Stage(["modes", structure, reshaping], compute, _preparation_stages(structure))


def plant(structure: Structure, store: Store | None, error: ModelError = EXACT) -> Plant:
    """The structure in modal coordinates, with a model error."""
    return Plant(prepared(structure, store), Modes(**modes_stage(structure, error).get(store)), error)


def _truth(setup: Setup, store: Store | None) -> Any:
    """An identified structure is no truth, and a measured record needs none."""
    truth = setup.truth or setup.structure
    return plant(truth, store) if truth.has_matrices else None


def record_stage(record: Record, setup: Setup) -> Stage:
    """What a record acquires once for all cases that differ in nothing that it depends on."""

    def compute(store: Store | None) -> Arrays:
        return record.acquire(setup, _truth(setup, store))

    truth = setup.truth or setup.structure
    needs = (modes_stage(truth),) if truth.has_matrices else ()
    return Stage(["record", record.source(setup), *_unstated_sources(record, setup)], compute, needs)


def _unstated_sources(record: Record, setup: Setup) -> list[Any]:
    """A user's record that does not say what it depends on is taken to depend on all that it is given.

    That is the whole set-up, and whatever else of the case its code mentions.
    """
    kind = type(record)
    if is_own(kind.__module__) or not is_own(kind.source.__module__):
        return []
    mentioned = user_code(kind.__module__).words
    return [record, {name: value for name, value in setup if name in _SETUP_FIELDS or name in mentioned}]


def observed(record: Record, setup: Setup, store: Store | None) -> Any:
    """The record's samples, or for one without any, the true system and the sensors' noise."""
    if reads.in_use() or not record.sampled:  # What a plug-in reads must be noted for each case.
        return _observe(record, setup, store)
    contents = {"contents": True}
    key = record.model_dump_json(context=contents) + setup.model_dump_json(include=_SETUP_FIELDS, context=contents)
    key += record.model_dump_json()  # Warnings may name its files.
    if key not in _last_samples:
        _last_samples.clear()
        samples = _observe(record, setup, store)
        if samples.sensors.size + samples.reference.size > MOST_REMEMBERED_VALUES:
            return samples
        _last_samples[key] = samples
    return Samples._make(part.copy("K") if isinstance(part, np.ndarray) else part for part in _last_samples[key])


def _observe(record: Record, setup: Setup, store: Store | None) -> Any:
    return record.observe(setup, _truth(setup, store), record_stage(record, setup).get(store))
