"""HDF5 files of any layout, and the one that HAWC2 writes."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from vsense.formats.records.base import FileOptions, Waveform
from vsense.formats.records.tree import Place, Tree
from vsense.formats.records.vectors import TimeVector, Vector
from vsense.statespace.arrays import Array


class Hdf5(Tree):
    """A dataset is named by its path, as `group/dataset`. Its values stay on disk until they are needed."""

    joint = "/"

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        leaves: dict[Place, Any] = {}

        def note(name: str, node: Any) -> None:
            place = tuple(filter(None, name.split("/")))
            for key in node.attrs:
                value = node.attrs[key]
                if not isinstance(value, h5py.Empty) and key not in ("DIMENSION_LIST", "REFERENCE_LIST"):
                    leaves[*place, key] = value
            if isinstance(node, h5py.Dataset) and node.shape is not None:
                leaves[place] = self._dataset(node, place)

        with self.decoding("an HDF5 file"), h5py.File(path, "r") as file:
            if "attribute_names" in file and "block0000" in file:
                self._add_hawc2_channels(file)
                return
            note("", file)
            file.visititems(note)
            self.grow(leaves)

    def _dataset(self, node: Any, place: Place) -> Any:
        kind = node.attrs.get("kind", b"")
        if node.external or node.is_virtual:
            self.unreadable["/".join(place)] = f"'{'/'.join(place)}' keeps its values in other files"
            return np.zeros(0)
        if isinstance(kind, bytes) and kind.startswith(b"datetime64"):  # The index of a table that pandas wrote.
            return node[()].astype("datetime64[ns]" if kind == b"datetime64" else kind.decode())
        return _OnDisk(self.path, node) if node.dtype.kind in "fiu" and node.size > 1000 else node[()]

    def _add_hawc2_channels(self, file: Any) -> None:
        """HAWC2's general time series format: blocks of rows, each packed with its own gains and offsets."""
        names = [name.decode(errors="replace").strip() for name in file["attribute_names"]]
        units = [unit.decode(errors="replace").strip() for unit in file.get("attribute_units", [b""] * len(names))]
        blocks = [file[name] for name in sorted(file) if name.startswith("block")]
        values = np.concatenate([_unpacked(block) for block in blocks])
        times = []
        for block in blocks:
            ticks = block["time"][()] if "time" in block else np.arange(len(block["data"]))
            times.append(ticks * float(block.attrs.get("time_step", 1)) + float(block.attrs.get("time_start", 0)))
        clock = TimeVector("time", np.concatenate(times), "s")
        for i, (name, unit) in enumerate(zip(names, units, strict=True)):
            label = name if names.count(name) == 1 else f"{name} #{i + 2}"  # HAWC2 counts the time as channel 1.
            self.add_vector(label, unit, Vector(values[:, i], clock, Waveform()))


def _unpacked(block: Any) -> Array:
    raw = block["data"][()]
    if "gains" not in block:
        return raw.astype(float)
    return np.where(raw == np.iinfo(raw.dtype).max, np.nan, raw * block["gains"][()] + block["offsets"][()])


class _OnDisk:
    """A dataset that opens its file for each read. An open HDF5 file is locked, and could not be written again."""

    def __init__(self, path: Path, dataset: Any) -> None:
        self.path = path
        self.name = dataset.name
        self.dtype = dataset.dtype
        self.shape = dataset.shape
        self.ndim = dataset.ndim
        self.size = dataset.size

    def __len__(self) -> int:
        return int(self.shape[0])

    def __getitem__(self, index: Any) -> Array:
        with h5py.File(self.path, "r") as file:
            return np.asarray(file[self.name][index])
