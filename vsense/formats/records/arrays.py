"""NumPy's .npy and .npz files."""

from pathlib import Path

import numpy as np

from vsense.formats.records.base import FileOptions
from vsense.formats.records.tree import Place, Tree
from vsense.statespace.arrays import Array


class Arrays(Tree):
    """The one array of a .npy file is named `column`, unless its fields have names. Nothing is unpickled."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        with self.decoding("a NumPy file of plain arrays"), path.open("rb") as file:
            loaded = np.load(file, allow_pickle=False)
            if isinstance(loaded, np.ndarray):
                fields = loaded.dtype.names
                self.grow({(name,): loaded[name] for name in fields} if fields else {("column",): loaded})
                return
            leaves: dict[Place, Array] = {}
            for name in loaded.files:
                try:
                    leaves[name,] = loaded[name]
                except ValueError:
                    self.unreadable[name] = f"'{name}' is a pickled object, which is not safe to open"
            self.grow(leaves)
