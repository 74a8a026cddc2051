"""NetCDF and zarr."""

import warnings
from pathlib import Path
from typing import Any

from vsense.formats.records.base import FileOptions
from vsense.formats.records.ticks import clock_owner, is_clock_name, may_be_time, require_no_spectrum
from vsense.formats.records.vectors import Packed, TimeVector, Vector, Vectors
from vsense.formats.units import is_unit, split_unit


class Labelled(Vectors):
    """The channels are the variables along a clock. One with a second dimension gives `name_label` for each label."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        data = self._open()
        clocks = self._clocks(data)
        longest = max(data.sizes, key=data.sizes.__getitem__, default="")
        if not clocks:
            require_no_spectrum(self, str(longest), "")
        for name, variable in data.data_vars.items():
            if name in [clock.name for clock in clocks.values()] or not variable.ndim:
                continue
            along = next((dim for dim in variable.dims if dim in (clocks or [longest])), None)
            if along is None or variable.ndim > 2 or variable.dtype.kind not in "fiu":
                self.unreadable[str(name)] = f"'{name}' is no real vector or matrix along a clock"
                continue
            for label, column in self._columns(data, variable, along).items():
                attributes = {key.lower(): value for key, value in variable.attrs.items()}
                unit = str(attributes.get("units", attributes.get("unit", "")))
                described = split_unit(str(attributes.get("long_name", "")))[1]
                if not unit and is_unit(described, thorough=False):
                    unit = described
                packed = Packed(column, variable.attrs, default_fill=path.is_file())
                self.add_vector(label, unit, Vector(packed, clocks.get(along)))

    def _open(self) -> Any:
        import xarray as xr

        engine = "zarr"
        if self.path.is_file():
            with self.path.open("rb") as file:
                engine = "scipy" if file.read(3) == b"CDF" else "h5netcdf"
        # xarray knows neither the default fill nor the valid range, and both apply to the values before unpacking.
        with self.decoding("NetCDF or zarr"), warnings.catch_warnings(action="ignore"):
            return xr.open_dataset(
                self.path,
                engine=engine,
                cache=False,
                mask_and_scale=False,
                decode_times=False,
                decode_timedelta=False,
                create_default_indexes=False,
            )

    def _clocks(self, data: Any) -> dict[Any, TimeVector]:
        """The clock of each dimension that has one."""
        chosen = self.options.time
        vectors = {str(name): variable for name, variable in data.variables.items() if variable.ndim == 1}
        if chosen and chosen not in vectors:
            raise self.error(f"there is no time column '{chosen}'; the columns are: {', '.join(vectors)}")
        clocks: dict[Any, TimeVector] = {}
        for name in sorted(vectors, key=lambda name: not is_clock_name(name)):
            variable = vectors[name]
            unit = str(variable.attrs.get("units", variable.attrs.get("unit", "")))
            named = is_clock_name(name) and (len(name) > 1 or may_be_time(unit))
            coordinate = name in data.coords and may_be_time(unit) and (bool(unit) or clock_owner(name) is not None)
            found = named or coordinate or " since " in unit or variable.dtype.kind == "M"
            if name == chosen or (found and chosen is None):
                times = Packed(variable, variable.attrs) if "scale_factor" in variable.attrs else variable
                clocks.setdefault(variable.dims[0], TimeVector(name, times, unit))
        return clocks

    def _columns(self, data: Any, variable: Any, along: Any) -> dict[str, Any]:
        other = next((dim for dim in variable.dims if dim != along), None)
        if other is None:
            return {str(variable.name): variable.variable}
        labels = [label.decode() if isinstance(label, bytes) else label for label in data[other].values]
        return {f"{variable.name}_{label}": variable.variable.isel({other: i}) for i, label in enumerate(labels)}
