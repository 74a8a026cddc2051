"""Meshes that meshio reads: Gmsh, VTK, XDMF, MED, Nastran and more."""

import io
import re
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from vsense.errors import InputError
from vsense.files import read_text
from vsense.formats.meshes.base import SOLIDS, Cells, FileMaterial, MeshFile, joined
from vsense.formats.meshes.gmsh import Entities, split_entities
from vsense.statespace.arrays import Array

_NASTRAN_SUFFIXES = (".bdf", ".nas", ".fem")
_NASTRAN_PASSED = re.compile(
    r"GRID|CTETRA|CHEXA|CPENTA|CPYRA.*|CTRIA[36]|CQUAD[48]|CBAR|CROD|PSOLID|MAT1|PARAM|EIGRL?|ENDDATA"
    r"|FORCE\d?|MOMENT\d?|LOAD|GRAV|PLOAD\d?"
)
"""The cards that meshio reads, and those that a study replaces."""

Members = dict[int, Array]
"""By the number of a block, some of its cells."""


def read(path: Path) -> MeshFile:
    """Cells of lower dimension only mark parts of the solid's surface. Any that lie off it are unmodelled."""
    source, entities = _through_meshio(path)
    if source.points.shape[1:] != (3,) or not np.isfinite(source.points).all():
        raise InputError(f"{path}: its points must have three finite coordinates")
    on_solid = joined([block.data.ravel().astype(int) for block in source.cells if _is_solid(block)])
    if ((on_solid < 0) | (on_solid >= len(source.points))).any():
        raise InputError(f"{path}: an element has a node that is not defined")
    mesh = MeshFile(np.asarray(source.points, float), [])
    numbers = _add_solids(source.cells, mesh)

    for block in source.cells:
        if not _is_solid(block) and block.dim and (block.dim == 3 or not np.isin(block.data, on_solid).all()):
            mesh.unmodelled[block.type] = "elements of the file" if block.dim == 3 else "elements off the solid"

    for name, members in _groups(source, entities).items():
        # Tags are per dimension, and a number alone stands for the faces that have it, if there are any.
        faces = {i: cells for i, cells in members.items() if source.cells[i].dim == 2}
        volumes = {i: cells for i, cells in members.items() if i in numbers}
        chosen = faces or volumes or members
        mesh.node_sets[name] = joined([source.cells[i].data[cells].ravel().astype(int) for i, cells in chosen.items()])
        if volumes:
            mesh.element_sets[name] = joined([numbers[i][cells] for i, cells in volumes.items()])
    mesh.node_sets |= {name: np.asarray(nodes, int) for name, nodes in source.point_sets.items()}
    if path.suffix.lower() in _NASTRAN_SUFFIXES:
        _read_nastran_cards(path, mesh)
    return mesh


def _through_meshio(path: Path) -> tuple[Any, Entities | None]:
    import meshio

    for missing in "wedge15", "pyramid13":  # meshio 5.3 reads these, and then fails to find their dimension.
        meshio._mesh.topological_dimension.setdefault(missing, 3)
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            split = split_entities(path.read_bytes()) if path.suffix.lower() == ".msh" else None
            if split is None:
                return meshio.read(path), None
            entities, rest = split
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "mesh.msh").write_bytes(rest)
                return meshio.read(Path(folder, "mesh.msh"), "gmsh"), entities
    except (Exception, SystemExit) as error:  # meshio exits if no reader fits.
        cause = "" if isinstance(error, SystemExit) else f" ({error})"
        raise InputError(f"{path}: it is truncated, damaged or no mesh that meshio reads{cause}") from None


def _is_solid(block: Any) -> bool:
    return bool(re.fullmatch(r"(tetra|wedge|hexahedron)\d*", block.type)) and block.data.shape[1] in SOLIDS


def _add_solids(blocks: list[Any], mesh: MeshFile) -> Members:
    """Adds each element once, though Gmsh's format 2 repeats it for every group. By block, the cells' new numbers."""
    numbers: Members = {}
    for width in SOLIDS:
        alike = {i: block.data for i, block in enumerate(blocks) if _is_solid(block) and block.data.shape[1] == width}
        if not sum(map(len, alike.values())):
            continue
        nodes = np.vstack(list(alike.values())).astype(np.int64)
        _, first, inverse = np.unique(np.sort(nodes, axis=1), axis=0, return_index=True, return_inverse=True)
        kept = np.sort(first)
        renumbered = mesh.element_count + np.searchsorted(kept, first[inverse.ravel()])
        numbers |= dict(
            zip(alike, np.split(renumbered, np.cumsum([len(data) for data in alike.values()])), strict=False)
        )
        mesh.cells.append(Cells.of(nodes[kept]))
    return numbers


def _groups(source: Any, entities: Entities | None) -> dict[str, Members]:
    """The file's sets of cells, and Gmsh's physical groups by number and by name."""
    groups: dict[str, Members] = {}
    for name, parts in source.cell_sets.items():
        if not name.startswith("gmsh:"):
            members = {i: np.asarray(part, int) for i, part in enumerate(parts) if part is not None and len(part)}
            groups |= {name: members} if members else {}

    physical: dict[tuple[int, int], Members] = {}
    for i, block in enumerate(source.cells):
        if entities is not None:
            for tag in entities.get((block.dim, int(source.cell_data["gmsh:geometrical"][i][0])), []):
                physical.setdefault((tag, block.dim), {})[i] = np.arange(len(block))
        elif "gmsh:physical" in source.cell_data:
            tags = np.ravel(source.cell_data["gmsh:physical"][i])
            for tag in np.unique(tags):
                physical.setdefault((int(tag), block.dim), {})[i] = np.flatnonzero(tags == tag)
    for (tag, _), members in physical.items():
        groups.setdefault(str(tag), {}).update(members)
    for name, value in source.field_data.items():
        if physical and np.shape(value) == (2,):
            groups[name] = physical.get(tuple(value), {})
    return groups


def _read_nastran_cards(path: Path, mesh: MeshFile) -> None:
    """Lists the cards that meshio passes over in silence."""
    in_bulk = False
    for number, line in enumerate(read_text(path).upper().splitlines(), 1):
        card = re.match(r"[A-Z][A-Z0-9]{0,7}", line)
        if line.lstrip().startswith("BEGIN"):
            in_bulk = True
        elif card and in_bulk:
            if card[0] == "MAT1":
                everything = np.arange(mesh.element_count)
                mesh.materials = [FileMaterial("MAT1", everything, {}, "vsense does not read Nastran's materials")]
            if not _NASTRAN_PASSED.fullmatch(card[0]):
                mesh.unmodelled.setdefault(card[0], f"line {number}")
