"""The numbers of a cube that a claim rests on."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vsense.case.variables import KEPT, VARIABLES
from vsense.errors import InputError, nearest
from vsense.report.base import Names, positions_of, require_axis
from vsense.report.hints import Cube, CubeVariable
from vsense.settings import Count, Interval, Settings, Unit
from vsense.statespace.arrays import Array
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline

DIFFERENCES = {
    "error": ("estimate", "reference"),
    "fit_error": ("fit_estimate", "fit_signal"),
    "fit_noise": ("fit_reading", "fit_signal"),
    "modal_error": ("modal_estimate", "modal_reference"),
}
"""Histories that a cube does not store, as the first of two that it does minus the second."""


def _autocorrelation(values: Array) -> float:
    centred = values - values.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred))


STATISTICS: dict[str, Callable[[Array], float]] = {
    "rms": lambda values: np.sqrt(np.mean(values**2)),
    "std": np.std,
    "mean": np.mean,
    "peak": lambda values: np.abs(values).max(),
    "last": lambda values: values[-1],
    "lowest": np.min,
    "lowest_at": lambda values: values.argmin() / len(values),
    "norm": lambda values: np.sqrt(np.sum(values**2)),
    "autocorrelation": _autocorrelation,
}


class NoValueError(Exception):
    """A case that a claim rests on has no value, as when it cannot work."""


class Measure(Settings):
    """Numbers from the cube."""

    variable: str = "nrmse"
    """A variable of the cube, `status`, or a history's `error`, `fit_error`, `fit_noise` or `modal_error`."""
    target: Names | None = None
    """One target or input, or a list of them; by default all."""
    select: dict[str, Any] = Field(default_factory=dict)
    """Restricts axes, as for any view. The values come in the order given here."""
    entries: dict[str, list[Count]] = Field(default_factory=dict)
    """Restricts a variable's own dimensions, counting from 1, such as `{mode: [1, 2, 3]}`."""
    minus: dict[str, Any] = Field(default_factory=dict)
    """Subtracts the variable of the case that has these values on these axes."""
    statistic: (
        Literal["rms", "std", "mean", "peak", "last", "lowest", "lowest_at", "norm", "autocorrelation"] | None
    ) = None
    """Reduces a history or a curve to a number. `lowest_at` is a share of its length; `autocorrelation` is at one
    sample."""
    window: Annotated[Interval | None, Unit("s")] = None
    """The span of a history that the statistic takes; by default all."""
    band: Annotated[Interval | None, Unit("Hz")] = None
    """The frequencies of a history that the statistic takes; by default all."""
    power: float = 1.0
    """2 turns a standard deviation into a variance."""
    seeds: Literal["mean", "each", "scatter"] = "mean"
    """Over random axes: the mean, each value, or the standard deviation over the mean."""
    reduce: Literal["each", "sum", "mean", "median", "min", "max"] = "each"
    """What is then taken of the values."""
    across: Names | None = None
    """The axes, or `target`, that `reduce` runs across; by default all."""

    def check(self, outline: Outline) -> None:
        """Raise `InputError` if the study cannot have these numbers."""
        names = ["status", *VARIABLES, *DIFFERENCES]
        if self.variable not in names:
            raise InputError(f"unknown variable '{self.variable}'; {nearest(self.variable, names)}", "variable")
        for name in self.target or ():
            if name not in outline.targets:
                raise InputError(f"unknown target '{name}'; {nearest(name, outline.targets)}", "target")
        labels = {axis["name"]: axis["labels"] for axis in outline.axes}
        for key, selection in ("select", self.select), ("minus", self.minus):
            for axis, wanted in selection.items():
                require_axis(axis, outline, key)
                positions_of(axis, wanted, labels[axis], key)
        for axis in self.across or ():
            if axis != "target":
                require_axis(axis, outline, "across")
        self._check_own_dimensions(outline)

    def _check_own_dimensions(self, outline: Outline) -> None:
        for part, variables in KEPT.items():
            if self._stored in variables and part not in outline.keep:
                raise InputError(f"'{self.variable}' is not stored: add `keep: [{part}]` to the study", "variable")
        for dim in self.entries:
            if dim not in self._dims:
                raise InputError(f"'{self.variable}' has no dimension '{dim}'; {nearest(dim, self._dims)}", "entries")
        if self.statistic and self._dims in ((), ("target",)):
            raise InputError(f"'{self.variable}' is neither a history nor a curve", "statistic")
        if (self.window or self.band) and not (self.statistic and "sample" in self._dims):
            raise InputError("a window or a band needs a history and a `statistic`")

    @property
    def _stored(self) -> str:
        """The variable of the cube whose dimensions this one has."""
        return DIFFERENCES[self.variable][0] if self.variable in DIFFERENCES else self.variable

    @property
    def _dims(self) -> tuple[str, ...]:
        return VARIABLES[self._stored].dims if self._stored in VARIABLES else ()

    def cases(self, cube: Cube) -> Cube:
        """The cube within `select` and `target`."""
        index = {axis: positions_of(axis, wanted, cube[axis].values.tolist()) for axis, wanted in self.select.items()}
        chosen = cube.isel(index)
        if "time" in chosen.dims:  # All cases share their times.
            chosen = chosen.swap_dims(time="sample")
        return chosen.sel(target=self.target) if self.target else chosen

    def numbers(self, cube: Cube) -> CubeVariable:
        """The values, without dimensions of length one. An excluded case is NaN; any other gap is an error."""
        cases = self.cases(cube)
        values = self._variable(cases)
        if self.minus:
            others = self.model_copy(update={"select": self.select | self.minus}).cases(cube)
            values = values - self._variable(others).squeeze(list(self.minus), drop=True)
        if self.statistic:
            values = self._summarised(values, cases)
        padded = [dim for dim in values.dims if dim not in [*cube.attrs["axes"], "target", *self.entries]]
        is_missing = values.isnull().all(padded) & (cases["status"] != EXCLUDED)
        if is_missing.any() or values.isnull().all():
            raise NoValueError
        return self._reduced(values**self.power, cube.attrs["random_axes"]).squeeze(drop=True)

    def _variable(self, cases: Cube) -> CubeVariable:
        if self._stored not in cases:
            raise NoValueError
        if any(max(numbers, default=0) > cases.sizes.get(dim, 0) for dim, numbers in self.entries.items()):
            raise NoValueError
        cases = cases.isel({dim: [number - 1 for number in numbers] for dim, numbers in self.entries.items()})
        if self.variable in DIFFERENCES:
            first, second = DIFFERENCES[self.variable]
            return cases[first] - cases[second]
        return at_corner(cases, self.variable).compute()

    def _summarised(self, values: CubeVariable, cases: Cube) -> CubeVariable:
        """The statistic along the variable's last dimension."""
        import xarray as xr  # Planning needs no xarray.

        along = values.dims[-1]
        places = (
            cases["time"].compute()
            if "sample" in self._dims
            else xr.DataArray(np.zeros(values.shape[-1]), dims=[along])
        )
        return xr.apply_ufunc(self._statistic, values, places, input_core_dims=[[along], [along]], vectorize=True)

    def _statistic(self, values: Array, time: Array) -> float:
        assert self.statistic
        start, end = self.window or (-np.inf, np.inf)
        inside = (time >= start) & (time <= end)  # A shorter record's padding has no time.
        values = values[inside if "sample" in self._dims else ~np.isnan(values)]
        if not values.size or not np.isfinite(values).all():
            return np.nan
        if self.band:
            values = _in_band(values, time[1] - time[0], *self.band)
        return float(STATISTICS[self.statistic](values))

    def _reduced(self, values: CubeVariable, random_axes: list[str]) -> CubeVariable:
        if self.seeds == "mean":
            values = values.mean(random_axes)
        if self.seeds == "scatter":
            values = values.std(random_axes, ddof=1) / values.mean(random_axes)
        if self.reduce == "each":
            return values
        across = [dim for dim in values.dims if self.across is None or dim in self.across]
        reduced: CubeVariable = getattr(values, self.reduce)(across)
        return reduced.where(values.notnull().any(across))


def at_corner(cases: Cube, variable: str) -> CubeVariable:
    """A variable of the cube. Of the steps that an L-curve tried, only the chosen one counts."""
    if variable == "l_curve_step":
        return cases[variable].compute().isel(trial=cases["l_curve_corner"].compute().fillna(0).astype(int))
    return cases[variable]


def _in_band(values: Array, dt: float, lowest: float, highest: float) -> Array:
    """The history with all Fourier terms outside the band removed."""
    frequencies = np.fft.rfftfreq(len(values), dt)
    inside = (frequencies >= lowest) & (frequencies <= highest)
    return np.fft.irfft(np.fft.rfft(values) * inside, len(values))
