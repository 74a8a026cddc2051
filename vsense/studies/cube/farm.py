"""What a cube says of a wind farm, whose turbines each have their own files."""

import numpy as np
import xarray as xr

from vsense.studies.cube.grid import Grid
from vsense.studies.summaries import TEXTS


def farm_variables(grid: Grid, cube: xr.Dataset) -> xr.Dataset:
    """The name of each case's file, which a farm's axis only numbers."""
    found = xr.Dataset()
    if not any(axis.get("farm") for axis in grid.outline.axes):
        return found
    names = np.full(grid.shape, "", object)
    for turbine, files in enumerate(grid.outline.axes[1]["names"]):
        for number, name in enumerate(files):
            names[turbine, number] = name
    found["record_name"] = grid.variable("record_name", TEXTS["record_name"], names)
    return found
