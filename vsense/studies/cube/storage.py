"""Write a study's cube, and open it again."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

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
        assemble(outline, files, store).to_zarr(fresh, zarr_format=2, consolidated=True)
        swap_in(fresh, path)
    finally:
        shutil.rmtree(fresh, ignore_errors=True)


def open_cube(path: Path) -> xr.Dataset:
    """A stored cube, whose values are read when they are needed."""
    version = stored_attributes(path).get("format_version")
    if not isinstance(version, int):
        raise InputError(f"{path}: there is no cube here; run the study first")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: its format {version} is newer than this vsense's {FORMAT_VERSION}; upgrade vsense")
    cube: xr.Dataset = xr.open_zarr(path)
    return cube
