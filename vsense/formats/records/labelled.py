"""NetCDF and zarr."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from vsense.formats.records.base import FileOptions, Sliced
from vsense.formats.records.clock import ClockCheck, find_clock, given_step, require_no_spectrum, seconds_per_tick
from vsense.plugins import import_extra
from vsense.statespace.arrays import Array


class Labelled(Sliced):
    """The channels are the variables along the clock. One with a second dimension gives `name_label` for each label."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        import xarray as xr

        super().__init__(path, options)
        engine = "zarr"
        if path.is_file():
            with path.open("rb") as file:
                engine = "scipy" if file.read(3) == b"CDF" else "h5netcdf"
        if engine == "h5netcdf":
            import_extra(engine, "hdf5", f"{path}: reading NetCDF 4")
        with self.decoding("NetCDF or zarr"), warnings.catch_warnings(action="ignore"):
            self.data = data = xr.open_dataset(
                path, engine=engine, cache=False, decode_timedelta=False, create_default_indexes=False
            )
        vectors = [str(name) for name, variable in data.variables.items() if variable.ndim == 1]
        self.name = find_clock(self, vectors, [name for name in vectors if data[name].dtype.kind == "M"])
        along = data[self.name].dims[0] if self.name else max(data.sizes, key=data.sizes.__getitem__, default="")
        require_no_spectrum(self, str(along), "")
        self.channels: dict[str, Any] = {}
        for name, variable in data.data_vars.items():
            if name != self.name and along in variable.dims and variable.dtype.kind in "fiu" and variable.ndim <= 2:
                if other := next((dim for dim in variable.dims if dim != along), None):
                    self.channels |= {
                        f"{name}_{label}": variable.isel({other: i}) for i, label in enumerate(variable[other].values)
                    }
                else:
                    self.channels[str(name)] = variable
        self.units = {name: str(channel.attrs.get("units", "")) for name, channel in self.channels.items()}
        self._dt = 0.0

    def groups(self) -> list[list[str]]:
        return [list(self.units)]

    def clock(self, name: str) -> tuple[int, float]:
        count = len(self.channels[name])
        if not self._dt and self.name:
            check, clock = ClockCheck(self), self.data[self.name]
            for start in range(0, count, self.BLOCK):
                with self.decoding("whole"):
                    time = clock[start : start + self.BLOCK].values
                if time.dtype.kind in "mM":
                    check.feed((time - clock[0].values) / np.timedelta64(1, "s"))
                else:
                    unit = str(clock.attrs.get("units", ""))
                    check.feed(time * seconds_per_tick(self, self.name, unit))
            if check.count != count:
                raise self.error("the clock jumps, and lost_samples applies to tables only")
            self._dt = check.step()
        return count, self._dt or given_step(self)

    def part(self, name: str, rows: slice) -> Array:
        return self.channels[name][rows].values
