"""A SubDyn input file of any version, and the soil files that it names."""

import re
from itertools import takewhile
from math import ceil, dist
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsense import limits
from vsense.formats.openfast import InputFile, InputTable, Row, is_number
from vsense.statespace.arrays import Array

_JOINT_TYPES = {2: "a universal joint", 3: "a pin joint", 4: "a ball joint"}
_MEMBER_TYPES = {"1r": "a rectangular beam", "2": "a cable", "3": "a rigid link", "4": "an arbitrary beam"}
_MEMBER_TYPES |= {"5": "a spring"}
_SOIL_AXES = ["x", "y", "z", "tx", "ty", "tz"]
_SOIL_LABEL = re.compile(r"([km])(t?[xyz])(t?[xyz])")
_NO_FILE = ("", "none", "unused", "-")
_JOINT_COLUMNS = ["jointtype", "jointdirx", "jointdiry", "jointdirz", "jointstiff|jointdamp", "jointdamp"]
_MASS_COLUMNS = ["jmxy", "jmxz", "jmyz", "mcgx", "mcgy", "mcgz"]
"""The columns that later versions have added to a table."""


class Tube(NamedTuple):
    """A circular section, in SI units. A thickness of zero makes it solid."""

    youngs_modulus: float
    shear_modulus: float
    density: float
    diameter: float
    thickness: float


class Member(NamedTuple):
    joints: list[str]
    section: str
    """The numbers of the property sets at its ends, as `1-2`."""
    elements: int | None
    """How many its MDivSize asks for; None if it has none."""


class Soil(NamedTuple):
    """6 x 6 matrices over a joint's displacements and rotations."""

    stiffness: Array
    mass: Array


class Reaction(NamedTuple):
    held: list[bool]
    """For each of the joint's six freedoms."""
    soil: Soil | None


class PointMass(NamedTuple):
    joint: str
    mass: float
    inertia: list[float]
    offset: list[float]


class Substructure(NamedTuple):
    """Joints and members are named by their numbers."""

    timoshenko: bool
    divisions: int
    """Elements per member; 0 if the file does not say."""
    joints: dict[str, list[float]]
    sections: dict[str, tuple[Tube, Tube]]
    members: dict[str, Member]
    reactions: dict[str, Reaction]
    masses: list[PointMass]
    transitions: dict[int, list[str]]
    """By the number of a transition piece, its interface joints."""


def read_subdyn(path: str) -> Substructure:
    """Anything that the file uses and that is not listed in `Substructure` is refused, except for its damping."""
    file = InputFile(path)
    joints = _joints(file)
    method = file.value("FEMMod", 1)
    if method not in (1, 2, 3, 4):
        raise file.error(f"FEMMod must be 1 to 4, not {method:g}")
    sections, members = _members(file, joints)
    masses = _known(file, file.table("NCmass", "CMJointID", required=False), 5, _MASS_COLUMNS)
    return Substructure(
        timoshenko=method >= 3,
        divisions=int(file.value("NDiv", 0)),
        joints=joints,
        sections=sections,
        members=members,
        reactions=_reactions(file, joints),
        masses=[_mass(file, row, joints) for row in masses],
        transitions=_transitions(file, joints),
    )


def soil_files(path: Path) -> list[Path]:
    """The other files that a SubDyn file names."""
    rows = InputFile(path).table("NReact", "RJointID", required=False).rows
    return list(filter(None, (_soil_path(path, row) for row in rows)))


def _known(file: InputFile, table: InputTable, fixed: int, optional: list[str]) -> list[Row]:
    """A table's rows. A value in a column that vsense does not know is refused, since it may change the structure.

    Args:
        file: for errors.
        table: its header may end in a remark in brackets, and its rows in a remark in words.
        fixed: the number of columns that every version has, under whatever names.
        optional: a pattern for the name of each further column.
    """
    names = list(takewhile(lambda name: name[:1].isalpha(), table.columns))
    for row in table.rows:
        for i, word in enumerate(row.words[fixed:], fixed):
            named = i < len(names)
            if not named and not is_number(word):
                break
            if i - fixed >= len(optional) or (named and not re.match(optional[i - fixed], names[i])):
                column = f"'{table.headings[i]}'" if named else i + 1
                raise file.error(
                    f"vsense does not know the column {column}, which holds {word} here; "
                    "remove it if it does not change the structure",
                    row,
                )
    return table.rows


def _by_number(file: InputFile, rows: list[Row]) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for row in rows:
        name = f"{file.numbers(row, 1)[0]:.0f}"
        if found.setdefault(name, row) is not row:
            raise file.error(f"the number {name} occurs twice in this table", row)
    return found


def _joint(file: InputFile, row: Row, column: int, joints: dict[str, list[float]]) -> str:
    name = f"{file.numbers(row, column + 1)[column]:.0f}"
    if name not in joints:
        raise file.error(f"there is no joint {name}", row)
    return name


def _joints(file: InputFile) -> dict[str, list[float]]:
    table = file.table("NJoints", "JointID")
    rows = _known(file, table, 4, _JOINT_COLUMNS)
    for row in rows:
        typed = len(row.words) > 4 and ("jointtype" in table.columns or is_number(row.words[4]))
        kind = int(file.numbers(row, 5)[4]) if typed else 1
        if kind != 1:
            what = _JOINT_TYPES.get(kind, f"of JointType {kind}")
            raise file.error(f"this is {what}; only rigid joints (JointType 1) are modelled", row)
    return {name: file.numbers(row, 4)[1:] for name, row in _by_number(file, rows).items()}


def _members(file: InputFile, joints: dict[str, list[float]]) -> tuple[dict[str, tuple[Tube, Tube]], dict[str, Member]]:
    table = file.table("NMembers", "MemberID")
    typed = any(name.startswith("mtype") for name in table.columns[:6])
    rows = _known(file, table, 5, ["mtype", "mspin|cosmid", "mdivsize"] if typed else ["cosmid"])
    for row in rows if typed else []:
        kind = row.words[5].lower() if len(row.words) > 5 else "1"
        if kind not in ("1", "1c"):
            what = _MEMBER_TYPES.get(kind, f"of MType {kind}")
            raise file.error(f"this member is {what}; only circular beams (MType 1) are modelled", row)

    count = next(filter(file.has, ["NPropSetsCyl", "NPropSetsBC", "NPropSetsB"]), "NPropSets")
    properties = _by_number(file, _known(file, file.table(count, "PropSetID"), 6, []))
    sections = {}
    members = {}
    for name, row in _by_number(file, rows).items():
        ends = [f"{number:.0f}" for number in file.numbers(row, 5)[3:]]
        if not set(ends) <= properties.keys():
            raise file.error("this member names a circular section that the file does not have", row)
        first, last = (Tube(*file.numbers(properties[end], 6)[1:]) for end in ends)
        if not np.allclose(first[:3], last[:3], rtol=1e-6, atol=0):
            raise file.error("the material must be the same at both ends of a member", row)
        sections["-".join(ends)] = first, last
        start, end = (_joint(file, row, column, joints) for column in (1, 2))
        members[name] = Member([start, end], "-".join(ends), _elements(file, row, dist(joints[start], joints[end])))
    return sections, members


def _elements(file: InputFile, row: Row, length: float) -> int | None:
    """The fewest elements that are no longer than a member's MDivSize, its eighth value, if it has one."""
    if len(row.words) < 8 or not is_number(row.words[7]):
        return None
    (size,) = file.numbers(row._replace(words=row.words[7:]), 1)
    if size <= 0:
        raise file.error("MDivSize must be positive; leave it out for NDiv elements", row)
    limits.require("elements", length / size)
    return max(ceil(round(length / size, 9)), 1)


def _soil_path(path: str | Path, row: Row) -> Path | None:
    name = row.words[7] if len(row.words) > 7 else ""
    return None if name.strip().lower() in _NO_FILE else Path(path).parent / name.replace("\\", "/")


def _reactions(file: InputFile, joints: dict[str, list[float]]) -> dict[str, Reaction]:
    reactions = {}
    for row in _by_number(file, _known(file, file.table("NReact", "RJointID"), 7, ["ssi"])).values():
        flags = file.numbers(row, 7)[1:] if len(row.words) > 1 else [1.0] * 6
        if not set(flags) <= {0, 1}:
            raise file.error("each flag of a reaction must be 1 (held) or 0 (free)", row)
        held = [flag == 1 for flag in flags]
        path = None if all(held) else _soil_path(file.path, row)
        if path and not path.is_file():
            raise file.error(f"no such soil file: {path}", row)
        reactions[_joint(file, row, 0, joints)] = Reaction(held, _soil(path, held) if path else None)
    return reactions


def _soil(path: Path, held: list[bool]) -> Soil:
    """Lines of a value and its label, such as `1e9 Kxty`: the force along x for a rotation about y."""
    file = InputFile(path)
    matrices = {"k": np.zeros((6, 6)), "m": np.zeros((6, 6))}
    given = set()
    for row in file.rows:
        label = _SOIL_LABEL.fullmatch(row.words[1].lower()) if len(row.words) > 1 else None
        if label:
            i, j = (_SOIL_AXES.index(axis) for axis in label.group(2, 3))
            matrices[label[1]][[i, j], [j, i]] = file.numbers(row, 1)[0]
            given.add(label[0])
        elif is_number(row.words[0]):
            raise file.error("a value must be followed by a label such as Kxx, Kxty or Mtztz", row)
    for axis, is_held in zip(_SOIL_AXES, held, strict=True):
        if not is_held and f"k{axis}{axis}" not in given:
            raise file.error(
                f"K{axis}{axis} is missing for a freedom that the reaction leaves free; "
                "give it, as 0 if need be, or set that flag to 1"
            )
    return Soil(matrices["k"], matrices["m"])


def _mass(file: InputFile, row: Row, joints: dict[str, list[float]]) -> PointMass:
    """Older files end the row after the three moments of inertia."""
    count = 11 if len(row.words) > 5 and is_number(row.words[5]) else 5
    values = [*file.numbers(row, count), *[0.0] * 6]
    if any(values[5:8]):
        raise file.error("products of inertia (JMXY, JMXZ and JMYZ) are not modelled", row)
    return PointMass(_joint(file, row, 0, joints), values[1], values[2:5], values[8:11])


def _transitions(file: InputFile, joints: dict[str, list[float]]) -> dict[int, list[str]]:
    """A row has a joint, in newer files the number of its transition piece, and then perhaps six flags."""
    transitions: dict[int, list[str]] = {}
    rows = _known(file, file.table("NInterf", "IJointID"), 1, ["tpid|itf", *["itf"] * 6])
    for row in _by_number(file, rows).values():
        count = next((i for i, word in enumerate(row.words) if not is_number(word)), len(row.words))
        if count not in (1, 2, 7, 8):
            raise file.error("an interface joint needs its number, perhaps a TPID, and six flags", row)
        values = file.numbers(row, count)
        piece = int(values[1]) if count in (2, 8) else 1
        if piece < 1:
            raise file.error("TPID 0 is the reference point of a floating structure, which is not modelled", row)
        if count > 2 and not all(values[-6:]):
            raise file.error("an interface joint must be locked to its transition piece in all six freedoms", row)
        transitions.setdefault(piece, []).append(_joint(file, row, 0, joints))
    return transitions
