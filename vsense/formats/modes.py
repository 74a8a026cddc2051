"""Natural frequencies and mode shapes from another program: a table, or a CalculiX result file."""

import csv
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.files import read_text
from vsense.formats.damage import decoding
from vsense.formats.matfile import read_variables
from vsense.formats.units import Unit, parse_unit, split_unit
from vsense.statespace.arrays import Array

_PROPERTIES = {
    "frequency": r"(natural|eigen)?freq(uency|uencies)?(hz)?",
    "modal_mass": r"(modal|generali[sz]ed)mass(es)?",
    "damping_ratio": r"damping(ratios?)?",
    "participation": r"participation(factors?)?",
    "mode": r"mode(no|number)?",
}
"""The columns that are no shapes, by their names without case, blanks or underscores."""
_PROPERTY_UNITS = {"frequency": {"hz": 1.0, "rad/s": 1 / (2 * np.pi)}, "damping_ratio": {"%": 0.01}}
_FRD_FIELDS = {"DISP": "displacement", "TOSTRAIN": "strain", "STRESS": "stress"}
_TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
"""Where xx, yy, zz, xy, yz and zx lie."""


class Shape(NamedTuple):
    """A quantity at a place, in each mode."""

    values: Array
    unit: Unit | None
    """None unless the file states it."""


@dataclass
class ModeFile:
    """In the file's units. Each array ends with the modes, in the file's order."""

    properties: dict[str, Array]
    """`frequency` in Hz, and any of `modal_mass`, `damping_ratio` and `participation`."""
    shapes: dict[str, list[Shape]] = field(default_factory=dict)
    """By the name of a place."""
    nodes: dict[int, Array] = field(default_factory=dict)
    """By label, a node's coordinates."""
    fields: dict[str, dict[int, Array]] = field(default_factory=dict)
    """By quantity and node, a displacement (3, modes), or a strain or stress tensor (3, 3, modes)."""


def read_modes(path: Path) -> ModeFile:
    """From CalculiX's .frd, or from named lists in a .mat, a .npz or a text table."""
    suffix = path.suffix.lower()
    if suffix == ".frd":
        modes = _frd(path)
    else:
        modes = _from_columns(path, _arrays(path) if suffix in (".mat", ".npz") else _table(path))
    if not (modes.properties["frequency"] > 0).all() or not (modes.properties.get("modal_mass", np.ones(1)) > 0).all():
        raise InputError(f"{path}: frequencies and modal masses must be positive; leave out any rigid-body modes")
    return modes


def _property(header: str) -> str | None:
    name = re.sub(r"[\[(].*|[\s_.]", "", header).lower()
    return next((key for key, pattern in _PROPERTIES.items() if re.fullmatch(pattern, name)), None)


def _arrays(path: Path) -> list[tuple[str, Array]]:
    if path.suffix.lower() == ".mat":
        return list(read_variables(path).items())
    with decoding(path, "a NumPy archive"), np.load(path, allow_pickle=False) as archive:
        return list(archive.items())


def _table(path: Path) -> list[tuple[str, Array]]:
    """A row for each mode under a header, or a column for each mode beside the names."""
    lines = [line for line in read_text(path).splitlines() if line.strip(" \t,;") and not line.startswith("#")]
    separator = next((each for each in "\t;," if lines and each in lines[0]), " ")
    rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]
    for row in rows:
        while not row[-1]:
            row.pop()
        if len(row) != len(rows[0]):
            raise InputError(f"{path}: the row '{row[0]}' has {len(row)} cells, and the first has {len(rows[0])}")
    if not any(_property(row[0]) == "frequency" for row in rows[1:]) and not _frequencies_lead(rows):
        rows = [list(column) for column in zip(*rows, strict=True)]
    elif not _property(rows[0][0]) and not _is_number(rows[0][-1]):
        rows = rows[1:]  # The modes' titles.
    columns = []
    for name, *cells in rows:
        if name and _property(name) != "mode":
            bad = [cell for cell in cells if not _is_number(cell)]
            if bad:
                raise InputError(f"{path}: '{bad[0]}' under '{name}' is not a number")
            columns.append((name, np.array([float(cell.replace(",", ".")) for cell in cells])))
    return columns


def _frequencies_lead(rows: list[list[str]]) -> bool:
    """Whether the first row holds the frequencies, rather than the names."""
    return len(rows) > 1 and _property(rows[0][0]) == "frequency" and not _is_number(rows[1][0])


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", cell, re.IGNORECASE))


def _from_columns(path: Path, columns: list[tuple[str, Array]]) -> ModeFile:
    frequencies = [values for name, values in columns if _property(name) == "frequency"]
    if len(frequencies) != 1 or not np.size(frequencies[0]):
        raise InputError(f"{path} must have one list named `frequency`, with a value for each mode")
    modes = ModeFile({})
    for header, given in columns:
        values = np.atleast_1d(np.squeeze(given))
        if (
            values.shape != (np.size(frequencies[0]),)
            or values.dtype.kind not in "fiu"
            or not np.isfinite(values).all()
        ):
            raise InputError(f"{path}: '{header}' must be {np.size(frequencies[0])} real numbers, one for each mode")
        key = _property(header)
        if key:
            if key in modes.properties:
                raise InputError(f"{path} gives the {key} twice")
            modes.properties[key] = values * _property_factor(path, header, key)
            continue
        name, text = split_unit(header)
        unit = parse_unit(text) if text not in ("", "-") else None
        if unit is None and text not in ("", "-"):
            raise InputError(f"{path}: the unit of '{header}' is unknown")
        others = modes.shapes.setdefault(name, [])
        if any(not (unit and other.unit) or unit.si == other.unit.si for other in others):
            raise InputError(f"{path}: '{name}' occurs twice; tell its quantities apart by units, as '{name} [Pa]'")
        others.append(Shape(values.astype(float), unit))
    return modes


def _property_factor(path: Path, header: str, key: str) -> float:
    stated = re.search(r"[\[(](.*)[\])]", header)
    if not stated or stated[1].strip() in ("", "-"):
        return 1.0
    factors = _PROPERTY_UNITS.get(key, {})
    if stated[1].strip().lower() not in factors:
        known = " or ".join(factors) or "no unit, since the structure's `units` applies"
        raise InputError(f"{path}: '{header}' takes {known}")
    return factors[stated[1].strip().lower()]


def _frd(path: Path) -> ModeFile:
    """The blocks of a frequency step, in columns of fixed width. Its shapes have unit modal mass."""
    if not path.read_bytes().rstrip().endswith(b"9999"):
        raise InputError(f"{path}: it is truncated, or no CalculiX result file")
    nodes: dict[int, Array] = {}
    frequencies: dict[int, float] = {}
    blocks: dict[str, dict[int, dict[int, Array]]] = {}
    mode = 0
    modal = False
    filling = None
    for number, line in enumerate(path.read_bytes().decode("latin-1").splitlines(), 1):
        try:
            if line.startswith(" -1") and filling is not None:
                filling[int(line[3:13])] = np.array([float(line[i : i + 12]) for i in range(13, len(line) - 11, 12)])
            elif line.startswith(" -3"):
                filling = None
            elif line.startswith("    2C"):
                filling = nodes
            elif line.startswith("    1PMODE"):
                mode = int(line[10:])
            elif line.startswith("    1PHID") and int(line[9:]) >= 0:
                raise ValueError("modes of cyclic symmetry are not read")
            elif line.startswith("  100C"):
                modal = bool(re.search(r" 2 +\d+MODAL", line))
                frequencies |= {mode: float(line[12:24])} if modal else {}
            elif line.startswith(" -4") and modal and line.split()[1] in _FRD_FIELDS:
                by_mode = blocks.setdefault(_FRD_FIELDS[line.split()[1]], {})
                if mode in by_mode:
                    raise ValueError("there is more than one frequency step")
                filling = by_mode[mode] = {}
            if line.startswith(("    2C", "  100C")) and line.split()[-1] != "1":
                raise ValueError("only text is read; use *NODE FILE and *EL FILE, not *NODE OUTPUT")
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if not blocks or any(by_mode.keys() != frequencies.keys() for by_mode in blocks.values()):
        raise InputError(f"{path} lacks mode shapes; ask for U under *NODE FILE in a *FREQUENCY step")

    modes = ModeFile({"frequency": np.array(list(frequencies.values()))}, nodes=nodes)
    for quantity, by_mode in blocks.items():
        labels = list(next(iter(by_mode.values())))
        values = np.array([[by_mode[mode][label] for mode in frequencies] for label in labels]).swapaxes(1, 2)
        modes.fields[quantity] = dict(
            zip(labels, values if quantity == "displacement" else values[:, _TENSOR], strict=True)
        )
    return modes
