"""Choosing the reader of a mesh file."""

import re
from functools import lru_cache
from pathlib import Path

from vsense.errors import InputError
from vsense.files import digest, read_text
from vsense.formats.keywords import included_files
from vsense.formats.meshes.base import MeshFile

_XDMF_REFERENCES = r""">\s*([^<>]+?):/[^<>]*<|Format=["']Binary["'][^>]*>\s*([^<>]+?)\s*<|href=["']([^"']+)"""


def read_mesh(path: Path) -> MeshFile:
    """The solid in an Abaqus or CalculiX deck, or in any file that meshio reads. Do not change the result."""
    return _read_mesh(path, digest(path, mesh_companions))


@lru_cache(maxsize=2)
def _read_mesh(path: Path, content: str) -> MeshFile:
    from vsense.formats.meshes import abaqus, other

    mesh = abaqus.read(path) if path.suffix.lower() == ".inp" else other.read(path)
    if not mesh.cells:
        found = f", only {', '.join(mesh.unmodelled)}" if mesh.unmodelled else ""
        raise InputError(f"{path} has no tetrahedra, wedges or hexahedra{found}")
    return mesh


def mesh_companions(path: Path) -> list[Path]:
    """The other files that reading a mesh opens."""
    suffix = path.suffix.lower()
    if suffix == ".inp":
        return included_files(path)
    if suffix in (".xdmf", ".xmf"):
        names = {"".join(groups) for groups in re.findall(_XDMF_REFERENCES, read_text(path))}
        return [path.parent / name for name in sorted(names)]
    if suffix in (".node", ".ele"):  # TetGen
        return [path.with_suffix(".ele" if suffix == ".node" else ".node")]
    return []
