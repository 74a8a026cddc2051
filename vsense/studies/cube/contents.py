"""What the cases of a study hold between them, which decides the cube's variables and dimensions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from vsense.case.variables import VARIABLES

Header = Mapping[str, Any]
"""All that a case stores but its arrays."""


@dataclass
class Contents:
    """Found in one pass over the headers, of which none is kept."""

    labels: dict[str, list[str]] = field(default_factory=dict)
    """The names along each labelled dimension."""
    scores: set[str] = field(default_factory=set)
    arrays: set[str] = field(default_factory=set)
    """The names of the scores, and of the arrays, that some case has."""
    sizes: dict[str, int] = field(default_factory=dict)
    """The largest size of each of those arrays' dimensions."""
    units: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """By target, all that cases give it."""
    versions: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """By package, likewise."""
    sections: dict[str, tuple[str, float]] = field(default_factory=dict)
    """The section and the heading of each target that has them."""

    @classmethod
    def of(cls, headers: Iterable[Header], targets: Sequence[str]) -> Self:
        """The study's own `targets` come first among their labels."""
        found = cls()
        labels: dict[str, dict[str, None]] = {"target": dict.fromkeys(targets)}
        for header in headers:
            for dim, names in header["labels"].items():
                labels.setdefault(dim, {}).update(dict.fromkeys(names))
            found._add(header)
        found.labels = {dim: list(names) for dim, names in labels.items()}
        return found

    def _add(self, header: Header) -> None:
        self.scores.update(header["scores"])
        self.arrays.update(header["shapes"])
        self.sections |= header["scores"].get("sections", {})
        for name, shape in header["shapes"].items():
            for dim, size in zip(VARIABLES[name].dims, shape, strict=True):
                self.sizes[dim] = max(size, self.sizes.get(dim, 0))
        for name, unit in header["units"].items():
            self.units[name].add(unit)
        for name, version in header["versions"].items():
            self.versions[name].add(version)
