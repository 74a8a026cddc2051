"""zarr stores whose arrays do not name their dimensions, as those that xarray did not write."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from vsense.formats.damage import decoding
from vsense.formats.records.base import FileOptions
from vsense.formats.records.tree import Place, Tree


class PlainZarr(Tree):
    """An array is named by its path, as in an HDF5 file."""

    joint = "/"

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        leaves: dict[Place, Any] = {}
        with self.decoding("a zarr store"):
            for place, node in _nodes(path).items():
                leaves |= {(*place, key): np.array(value) for key, value in node.attrs.items()}
                if hasattr(node, "shape"):
                    leaves[place] = node[...]
            self.grow(leaves)


def names_dimensions(path: Path) -> bool:
    """Whether xarray can open a store."""
    with decoding(path, "a zarr store"):
        arrays = [node for node in _nodes(path).values() if getattr(node, "shape", None)]
        return all("_ARRAY_DIMENSIONS" in each.attrs or getattr(each.metadata, "dimension_names", 0) for each in arrays)


def _nodes(path: Path) -> dict[Place, Any]:
    import zarr

    with warnings.catch_warnings(action="ignore"):
        root = zarr.open(path, mode="r")
        if isinstance(root, zarr.Array):
            return {("column",): root}
        root = zarr.open_group(path, mode="r", use_consolidated=False)
        return {(): root} | {tuple(name.split("/")): node for name, node in sorted(root.members(max_depth=None))}
