"""A solid from a user's mesh."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import Annotated

import numpy as np

from vsense.errors import InputError
from vsense.files import DataFile
from vsense.settings import Positive, Unit
from vsense.statespace.arrays import Array
from vsense.structures.solids.mesh import Mesh
from vsense.structures.solids.meshed import Meshed


class Solid(Meshed):
    """Linear or quadratic tetrahedra, which become quadratic ones with straight edges."""

    file: DataFile
    """In any format that meshio reads, such as .msh, .inp, .vtu or .bdf."""
    scale: Annotated[Positive, Unit("m")] = 1.0
    """The mesh's unit of length."""

    def mesh(self) -> Mesh:
        import meshio

        try:
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                read = meshio.read(self.file)
        except (Exception, SystemExit) as error:  # meshio exits if no reader fits.
            cause = "" if isinstance(error, SystemExit) else f" ({error})"
            raise InputError(
                f"{self.file}: it is truncated, damaged or no mesh that meshio reads{cause}", "file"
            ) from None
        solid = [i for i, block in enumerate(read.cells) if block.dim == 3]
        if (kinds := {read.cells[i].type for i in solid}) - {"tetra", "tetra10"} or not solid:
            raise InputError(f"{self.file} must hold tetrahedra alone, not {', '.join(kinds) or 'surfaces'}", "file")
        used, index = np.unique(np.vstack([read.cells[i].data[:, :4] for i in solid]), return_inverse=True)
        sets: dict[str, list[Array]] = {}
        for name, parts in read.cell_sets.items():
            if not name.startswith("gmsh:"):
                sets[name] = [
                    np.isin(np.arange(len(block)), [] if part is None else part)
                    for block, part in zip(read.cells, parts, strict=False)
                ]
        if tags := read.cell_data.get("gmsh:physical"):
            sets |= {str(tag): [part == tag for part in tags] for tag in np.unique(np.concatenate(tags))}
            for name, (tag, dim) in read.field_data.items():
                sets[name] = [(part == tag) & (block.dim == dim) for block, part in zip(read.cells, tags, strict=True)]
        sets = {name: masks for name, masks in sets.items() if len(masks) == len(read.cells)}
        groups = {
            name: np.isin(
                used, np.concatenate([block.data[mask].ravel() for block, mask in zip(read.cells, masks, strict=True)])
            )
            for name, masks in sets.items()
        }
        groups |= {name: np.isin(used, points) for name, points in read.point_sets.items()}
        cells = {name: np.concatenate([masks[i] for i in solid]) for name, masks in sets.items()}
        mesh = Mesh(self.scale * np.asarray(read.points[used], float), index.reshape(-1, 4), groups, cells)
        try:
            mesh.require_valid()
        except InputError as error:
            raise InputError(f"{self.file}: {error}", "file") from None
        return mesh
