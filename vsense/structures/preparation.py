"""Heavy work that a structure does once and that cases share, such as the reduction of a mesh."""

from collections.abc import Mapping
from typing import Any, Protocol, TypeVar, cast

from vsense.statespace.arrays import Array
from vsense.structures.base import Structure

_S = TypeVar("_S", bound=Structure)


class Preparable(Protocol):
    """A structure with work worth caching. It finds the result in `self._prepared`, which is None until then."""

    def preparation(self) -> Any:
        """The settings that `prepare` depends on, which make its cache key; None if there is nothing to do."""

    def prepare(self) -> dict[str, Array]:
        """The result of the work, as named arrays."""


def preparation_of(structure: Structure) -> Any:
    """The settings that the structure's heavy work depends on, or None if it has none."""
    return cast(Preparable, structure).preparation() if hasattr(type(structure), "preparation") else None


def with_prepared(structure: _S, arrays: Mapping[str, Array]) -> _S:
    """A copy of the structure that holds the result of its `prepare`. A method of this name takes precedence."""
    own_way = getattr(structure, "with_prepared", None)
    ready: _S = own_way(arrays) if own_way else structure.model_copy()
    ready._prepared = arrays
    return ready
