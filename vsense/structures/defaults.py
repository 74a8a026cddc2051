"""What a structure inherits if it has nothing to draw and nothing to prepare."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import PrivateAttr

from vsense.settings import Kind
from vsense.statespace.arrays import Array


class StructureDefaults(Kind):
    """The methods of the protocols in `drawing` and `preparation`, so that any subclass can call or extend them."""

    _prepared: Mapping[str, Array] | None = PrivateAttr(None)

    def preparation(self) -> Any:
        """The settings that `prepare` depends on; None if there is no heavy work."""
        return None

    def prepare(self) -> dict[str, Array]:
        """The result of the heavy work, as named arrays."""
        return {}

    def with_prepared(self, arrays: Mapping[str, Array]) -> Self:
        """A copy that holds the result of `prepare` in `_prepared`."""
        ready = self.model_copy()
        ready._prepared = arrays
        return ready

    def outline(self) -> Array | None:
        """Lines or triangles to draw it by; None if it cannot be drawn."""
        return None

    def deflection(self, shapes: Array) -> Array | None:
        """How each column of `shapes` moves the outline; None if that is not known."""
        return None
