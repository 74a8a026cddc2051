"""Universal files: the time responses among their datasets 58 and 58b."""

from pathlib import Path
from typing import Any

import numpy as np

from vsense.formats.records.base import FileOptions, Waveform
from vsense.formats.records.vectors import TimeVector, Vector, Vectors
from vsense.formats.units import is_blank, parse_unit
from vsense.quality.findings import Finding

FUNCTION = 58
UNITS = 164
GENERAL = 0
TIME_RESPONSE = 1
TIME_AXIS = 17
STRAIN = 3
FIRST_ROTATION = 4
"""Directions from this one on are rotations."""

_QUANTITIES = {
    2: ("Pa", -2, 1),
    8: ("m", 1, 0),
    9: ("N", 0, 1),
    11: ("m/s", 1, 0),
    12: ("m/s2", 1, 0),
    13: ("N", 0, 1),
    15: ("Pa", -2, 1),
}
"""By the type of an ordinate: its SI unit, and its powers of dataset 164's length and force."""
_ROTATIONS = {"m": ("rad", 0, 0), "m/s": ("rad/s", 0, 0), "m/s2": ("rad/s2", 0, 0), "N": ("N m", 1, 1)}


class Uff(Vectors):
    """A channel is named by its dataset's first line, with its node and direction if that is not unique.

    Its unit is its own label. One without a label is converted to SI units by the file's dataset 164.
    """

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        functions = self._functions()
        timed = [(function, system) for function, system in functions if _is_time_record(function)]
        if not timed:
            held = "a spectrum or a frequency response" if functions else "no dataset 58, only such things as modes"
            raise self.error(f"it holds {held}, which is no time record")
        titles = [function["id1"].strip() for function, _ in timed]
        for i, (title, (function, system)) in enumerate(zip(titles, timed, strict=True)):
            unique = title and titles.count(title) == 1
            name = title if unique else f"{title} {function['rsp_node']}:{function['rsp_dir']}".strip()
            self._add(f"{name} #{i + 1}" if self.find(name) else name, function, system)

    def _functions(self) -> list[tuple[Any, Any]]:
        """Each dataset 58, with the dataset 164 that is in force there."""
        from pyuff import UFF

        raw = self.path.read_bytes().rstrip(b" \r\n\0\x1a")
        if not raw.endswith(b"-1") or raw[-6:-2].strip():
            raise self.error("it is truncated, or not a universal file: it does not end with the line -1")
        with self.decoding("a universal file"):
            file = UFF(str(self.path))
            if hasattr(file, "read_datasets"):
                kinds = file.get_dataset_types()
                read = file.read_datasets
            else:  # The names before pyuff 2.8, which needs Python 3.13.
                kinds = file.get_set_types()
                read = file.read_sets
            sets = [read(i) for i, kind in enumerate(kinds) if kind in (FUNCTION, UNITS)]
        system = next((each for each in sets if each["type"] == UNITS), None)
        functions = []
        for each in sets:
            if each["type"] == UNITS:
                system = each
            else:
                functions.append((each, system))
        return functions

    def _add(self, name: str, function: Any, system: Any) -> None:
        count = function["num_pts"]
        values = function["data"][:count]  # Writers fill the last line with zeros.
        if len(values) < count or np.iscomplexobj(values):
            self.unreadable[name] = f"'{name}' is truncated or complex: {len(values)} of {count} samples"
            return
        time_label = function["abscissa_axis_units_lab"].strip()
        time_unit = parse_unit(self.options.time_unit or ("s" if is_blank(time_label) else time_label))
        if time_unit is None or time_unit.si != "s":
            self.unreadable[name] = f"'{name}' runs over '{time_label}', which is no unit of time; set record.time_unit"
            return
        unit = function["ordinate_axis_units_lab"].replace("NONE", "").strip()
        if not unit and system and (system["length"], system["force"]) != (1, 1):
            unit, factor = _in_system(function, system)
            values = values * factor
            if not unit and name not in self.options.units:
                described = system.get("units_description", "not SI").strip()
                self.warn([name], Finding("unit_system", values={"channel": name, "system": described}))
        if function["abscissa_spacing"] and function["abscissa_inc"] > 0:
            dt, start = (function[key] * time_unit.factor for key in ("abscissa_inc", "abscissa_min"))
            self.add_vector(name, unit, Vector(values, None, Waveform(dt, start)))
        else:
            clock = TimeVector(f"abscissa of {name}", function["x"][:count] * time_unit.factor, "s")
            self.add_vector(name, unit, Vector(values, clock))


def _is_time_record(function: Any) -> bool:
    kind = function["func_type"]
    return bool(kind == TIME_RESPONSE or (kind == GENERAL and function["abscissa_spec_data_type"] == TIME_AXIS))


def _in_system(function: Any, system: Any) -> tuple[str, float]:
    """An ordinate's SI unit, and the factor to it. Dataset 164 holds what to divide lengths and forces by."""
    if function["ordinate_spec_data_type"] == STRAIN:
        return "m/m", 1.0
    unit, length, force = _QUANTITIES.get(function["ordinate_spec_data_type"], ("", 0, 0))
    if abs(function["rsp_dir"]) >= FIRST_ROTATION and unit in _ROTATIONS:
        unit, length, force = _ROTATIONS[unit]
    if not unit:
        length = function.get("ordinate_len_unit_exp", 0)
        force = function.get("ordinate_force_unit_exp", 0)
        unit = "-" if length or force else ""
    return unit, float(system["length"] ** -length * system["force"] ** -force)
