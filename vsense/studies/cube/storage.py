"""Write a study's cube, and open it again."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from vsense.cache import checksums
from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.files import swap_in
from vsense.studies.cube.assembly import assemble
from vsense.studies.outline import FORMAT_VERSION, Outline, stored_attributes


def write_cube(outline: Outline, files: Sequence[str], store: Store) -> None:
    """Join the files of the cases, in the study's order. The previous cube stays until the new one is whole."""
    path = store.cube(outline.name)
    fresh = path.with_name(".cube.new")
    shutil.rmtree(fresh, ignore_errors=True)
    try:
        cube = assemble(outline, files, store).assign_attrs(checksums=checksums.NAME)
        cube.to_zarr(fresh, zarr_format=2, consolidated=True)
        checksums.write_checksums(fresh)
        swap_in(fresh, path)
    finally:
        shutil.rmtree(fresh, ignore_errors=True)


def open_cube(path: Path) -> xr.Dataset:
    """A stored cube, whose values are read when they are needed. One that has lost a file is refused."""
    attributes = stored_attributes(path)
    version = attributes.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path}: its format {version} is newer than this vsense's {FORMAT_VERSION}; upgrade vsense")
    has_checksums = "checksums" in attributes or (path / checksums.NAME).exists()  # The first releases wrote none.
    if has_checksums and (damaged := checksums.damaged_file(path)):
        raise InputError(f"{path}: {damaged} is lost or damaged; run the study again to rebuild it from the cache")
    if not isinstance(version, int):
        raise InputError(f"{path}: there is no cube here; run the study first")
    cube: xr.Dataset = xr.open_zarr(path)
    return cube
