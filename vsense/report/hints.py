"""Names for the types of xarray and matplotlib. Planning a study validates its views, and must import neither."""

from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

Cube: TypeAlias = "xr.Dataset"
"""A study's cube, or a part of it."""
CubeVariable: TypeAlias = "xr.DataArray"
Panel: TypeAlias = "Axes"
"""One plot of a figure."""
