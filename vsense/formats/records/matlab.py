"""MATLAB files."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from vsense.formats.matfile import read_variables
from vsense.formats.records.base import FileOptions, Sliced
from vsense.formats.records.clock import agreed_step, even_step, find_clock, given_step, seconds_per_tick
from vsense.statespace.arrays import Array

_RATE = re.compile(r"(.*[._])?(fs|sampl(e|ing)_?(rate|freq(uency)?))", re.IGNORECASE)


class Matlab(Sliced):
    """The channels are the real vectors as long as the clock, and the columns of such matrices: `name_1` and so on.

    Without a clock, a scalar `dt`, `fs` or `sample_rate` gives the step.
    """

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        arrays = {name: values for name, values in read_variables(path).items() if isinstance(values, np.ndarray)}
        arrays = {name: np.squeeze(values) for name, values in arrays.items() if values.dtype.kind in "fiu"}
        self.vectors: dict[str, Array] = {name: values for name, values in arrays.items() if values.ndim == 1}
        short = {name.rpartition(".")[2]: name for name in self.vectors}
        clock = options.time if options.time in self.vectors else short.get(find_clock(self, list(short)) or "")
        lengths = Counter(max(values.shape) for values in arrays.values() if values.ndim in (1, 2))
        self.count = len(self.vectors[clock]) if clock else max(lengths, default=0)
        for name, values in arrays.items():
            if values.ndim == 2 and self.count in values.shape:
                columns = values.T if len(values) == self.count else values
                self.vectors |= {f"{name}_{i + 1}": column for i, column in enumerate(columns)}
        self.units = {name: "" for name, values in self.vectors.items() if len(values) == self.count and name != clock}
        scalars = {name: float(values) for name, values in arrays.items() if values.ndim == 0 and values > 0}
        stated = [1 / value for name, value in scalars.items() if _RATE.fullmatch(name)]
        stated += [value for name, value in scalars.items() if name.rpartition(".")[2].lower() == "dt"]
        self.dt = agreed_step(self, stated[0]) if len(stated) == 1 else 0.0
        if clock:
            ticking = even_step(self, self.vectors[clock].astype(float) * seconds_per_tick(self, str(clock), ""))
            # A stated rate is the more precise, where a clock in single precision agrees with it.
            self.dt = self.dt if abs(self.dt / ticking - 1) < 1e-3 else ticking

    def clock(self, name: str) -> tuple[int, float]:
        return self.count, self.dt or given_step(self)

    def part(self, name: str, rows: slice) -> Array:
        return self.vectors[name][rows]
