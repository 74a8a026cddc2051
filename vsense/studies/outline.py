"""What a cube says about its study. Reading it needs neither xarray nor the study's files."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Outline:
    name: str
    axes: list[dict[str, Any]]
    """Each with its `name`, `labels`, `unit`, and whether it is `random`.

    It may also hold record `files`, be `sampled` for some `indices`, and have `keys` that move with it.
    """
    targets: list[str]
    keep: list[str]
    study: dict[str, Any]
    """The study with every default filled in, as of its first case."""
    fingerprint: str = ""
    """Changes whenever the cube would."""
    fatigues: Sequence[str] = field(default=(), repr=False)
    """Each case's `fatigue` as JSON, unless all have that of `study`. A stored cube has no need of them."""

    @classmethod
    def of(cls, cube: Any) -> "Outline":
        """The outline of a stored cube."""
        attrs = cube.attrs
        notes = json.loads(attrs.get("axis_notes", "{}"))
        axes = [
            {
                "name": name,
                "labels": cube[name].values.tolist(),
                "unit": cube[name].attrs.get("units", ""),
                "random": name in attrs["random_axes"],
            }
            | notes.get(name, {})
            for name in attrs["axes"]
        ]
        targets = cube["target"].values.tolist()
        return cls(attrs["name"], axes, targets, attrs["keep"], json.loads(attrs["study"]), attrs["fingerprint"])

    def attributes(self) -> dict[str, Any]:
        """What the cube stores of it."""
        notes = {axis["name"]: _notes(axis) for axis in self.axes}
        return {
            "axis_notes": json.dumps(notes, ensure_ascii=False),
            "format_version": FORMAT_VERSION,
            "name": self.name,
            "axes": [axis["name"] for axis in self.axes],
            "random_axes": [axis["name"] for axis in self.axes if axis["random"]],
            "keep": self.keep,
            "study": json.dumps(self.study, ensure_ascii=False),
            "fingerprint": self.fingerprint,
        }


def _notes(axis: dict[str, Any]) -> dict[str, Any]:
    """What an axis's coordinates in the cube do not tell."""
    notes = {key: axis[key] for key in ("files", "farm", "sampled", "indices", "label") if axis.get(key)}
    if "keys" in axis:
        notes["keys"] = {path: {"unit": key["unit"]} for path, key in axis["keys"].items()}
    return notes


def stored_attributes(cube: Path) -> dict[str, Any]:
    """Empty if there is no whole cube."""
    try:
        return dict(json.loads((cube / ".zmetadata").read_text(encoding="utf-8"))["metadata"][".zattrs"])
    except (OSError, ValueError, KeyError):
        return {}
