"""Universal files: the time responses among their datasets 58 and 58b."""

from pathlib import Path
from typing import Any

import numpy as np

from vsense.formats.records.base import FileOptions, Sliced
from vsense.formats.records.clock import agreed_step, even_step
from vsense.statespace.arrays import Array

TIME_RESPONSE, TIME_AXIS = 1, 17


class Uff(Sliced):
    """A channel is named by its dataset's first line, with its node and direction if that is not unique."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        from pyuff import UFF

        super().__init__(path, options)
        raw = path.read_bytes().rstrip()
        if not raw.endswith(b"-1") or raw[-6:-2].strip():
            raise self.error("it is truncated, or not a universal file: it does not end with the line -1")
        with self.decoding("a universal file"):
            file = UFF(str(path))
            functions = [file.read_sets(int(i)) for i in np.flatnonzero(file.get_set_types() == 58)]
        timed = [
            each
            for each in functions
            if each["func_type"] == TIME_RESPONSE
            or (each["func_type"] == 0 and each["abscissa_spec_data_type"] == TIME_AXIS)
        ]
        if not timed:
            held = "a spectrum or a frequency response" if functions else "no dataset 58, only such things as modes"
            raise self.error(f"it holds {held}, which is no time record")
        titles, self.sets = [each["id1"].strip() for each in timed], dict[str, Any]()
        for i, (title, each) in enumerate(zip(titles, timed, strict=True)):
            name = (
                title if title and titles.count(title) == 1 else f"{title} {each['rsp_node']}:{each['rsp_dir']}".strip()
            )
            if len(each["data"]) != each["num_pts"] or np.iscomplexobj(each["data"]):
                raise self.error(f"'{name}' is truncated or complex: {len(each['data'])} of {each['num_pts']} samples")
            self.sets[f"{name} #{i + 1}" if name in self.sets else name] = each
        self.units = {
            name: each["ordinate_axis_units_lab"].replace("NONE", "").strip() for name, each in self.sets.items()
        }

    def clock(self, name: str) -> tuple[int, float]:
        each = self.sets[name]
        stated = each["abscissa_spacing"] and each["abscissa_inc"] > 0
        return each["num_pts"], agreed_step(self, each["abscissa_inc"]) if stated else even_step(self, each["x"])

    def part(self, name: str, rows: slice) -> Array:
        return self.sets[name]["data"][rows]
