"""HDF5 files of any layout, and those that HAWC2 and pandas write."""

import sys
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from vsense.errors import InputError
from vsense.formats.records.base import FileOptions, Waveform
from vsense.formats.records.frames import frame_leaves
from vsense.formats.records.pandas_hdf import frame_columns, is_frame
from vsense.formats.records.tree import Place, Tree
from vsense.formats.records.vectors import TimeVector, Vector
from vsense.statespace.arrays import Array


class Hdf5(Tree):
    """A dataset is named by its path, as `group/dataset`. Its values stay on disk until they are needed."""

    joint = "/"

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        leaves: dict[Place, Any] = {}

        frames: list[Place] = []

        def note(name: str, node: Any) -> None:
            place = tuple(filter(None, name.split("/")))
            if any(place[: len(frame)] == frame for frame in frames) and not _is_own_frame(node):
                return
            if is_frame(node):
                frames.append(place)
                _require_filters_within(self.path, node)
                leaves.update(frame_leaves(self, frame_columns(node, partial(_OnDisk, path)), place))
                return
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
        self.alias_bare_names()

    def _dataset(self, node: Any, place: Place) -> Any:
        if node.external or node.is_virtual:
            self.unreadable["/".join(place)] = f"'{'/'.join(place)}' keeps its values in other files"
            return np.zeros(0)
        lacking = _lacking_filter(node)
        if lacking:
            self.unreadable["/".join(place)] = lacking
            return np.zeros(0)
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


def _is_own_frame(node: Any) -> bool:
    """Whether a node within a frame's group is another of the user's, and no list of a column's categories."""
    return is_frame(node) and "/meta/" not in node.name


def require_filters(path: Path) -> None:
    """Refuse a file with a compression that cannot be undone here, which HDF5 itself would report as a read error."""
    with h5py.File(path, "r") as file:
        _require_filters_within(path, file)


def _require_filters_within(path: Path, group: Any) -> None:
    lacking = group.visititems(lambda _, node: _lacking_filter(node) if isinstance(node, h5py.Dataset) else None)
    if lacking:
        raise InputError(f"{path}: {lacking}")


def _lacking_filter(dataset: Any) -> str | None:
    """Why a dataset cannot be decompressed; None if it can."""
    properties = dataset.id.get_create_plist()
    for i in range(properties.get_nfilters()):
        code, _, _, name = properties.get_filter(i)
        if not h5py.h5z.filter_avail(code):
            with suppress(ImportError):
                import_module("hdf5plugin")  # Importing it registers its filters.
        if not h5py.h5z.filter_avail(code):
            compression = name.decode(errors="replace") or f"filter {code}"
            remedy = "save it with zlib" if "hdf5plugin" in sys.modules else "pip install hdf5plugin"
            return f"'{dataset.name}' is compressed with {compression}, for which HDF5 needs a plug-in: {remedy}"
    return None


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
