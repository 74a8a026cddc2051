"""The nodes, elements and sets of an Abaqus deck, with each instance of a part in its place."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vsense.formats.keywords import Keyword, folded
from vsense.formats.meshes.base import FACES, SOLIDS, Cells, joined
from vsense.statespace.arrays import Array

_SOLID = re.compile(r"C3D(\d+)[RHIMST]*")
_MARKER = re.compile(r"(?:CPS|CPE|CAX|T3D|M3D|R3D)(\d)[A-Z]*")
"""The elements by which meshers such as Gmsh mark the faces and edges of a solid."""


class Element(NamedTuple):
    nodes: Array
    shape: str | None
    """None if it is no solid."""
    number: int
    """Among the solids, or -1."""
    keyword: Keyword


@dataclass
class LabelledSets:
    """The nodes or the elements of one scope: by label, and in named sets. Values are numbers in the whole model."""

    labels: dict[int, int] = field(default_factory=dict)
    sets: dict[str, Array] = field(default_factory=dict)
    """By folded name."""

    def extend(self, name: str, members: Array) -> None:
        self.sets[folded(name)] = joined([self.sets.get(folded(name), members), members])


@dataclass
class Scope:
    """An instance, or the model around the instances."""

    name: str
    keywords: list[Keyword]
    tables: dict[str, LabelledSets] = field(
        default_factory=lambda: {"node": LabelledSets(), "element": LabelledSets(), "surface": LabelledSets()}
    )
    """A surface is stored as the nodes at its corners."""


class Assembly:
    """Builds the model from a deck's keywords. `scopes` ends with the outermost."""

    def __init__(self, keywords: list[Keyword]) -> None:
        self.points: list[Array] = []
        self.elements: list[Element] = []
        self.cells: list[Cells] = []
        self.spellings: dict[str, str] = {}
        """By folded name, how the deck first writes a set's."""
        self.unmodelled: dict[str, str] = {}
        self.scopes: list[Scope] = []
        for scope, placement in _scopes(keywords):
            self.scopes.append(scope)
            self._read_nodes(scope, placement)
            for step, names in (self._read_elements, ["element"]), (self._read_set, ["nset", "elset", "surface"]):
                for keyword in scope.keywords:
                    if keyword.name in names:
                        step(scope, keyword)

    def members(self, scope: Scope, what: str, word: str, keyword: Keyword) -> Array:
        """The nodes or elements that a label or a set's name stands for, which may start with an instance's name."""
        table = scope.tables[what]
        if folded(word) in table.sets:
            return table.sets[folded(word)]
        if word.isdecimal() and int(word) in table.labels:
            return np.array([table.labels[int(word)]])
        prefix, _, rest = word.partition(".")
        instance = next((each for each in self.scopes if each.name and folded(each.name) == folded(prefix)), None)
        if instance and rest:
            return self.members(instance, what, rest.strip('"'), keyword)
        raise keyword.error(f"there is no {what}{'' if word.isdecimal() or what == 'surface' else ' set'} '{word}'")

    def nodes_of(self, elements: Array) -> Array:
        return joined([self.elements[element].nodes for element in elements])

    def _define(self, table: LabelledSets, name: str, members: Array) -> None:
        self.spellings.setdefault(folded(name), name)
        table.extend(name, members)

    def _read_nodes(self, scope: Scope, placement: Keyword | None) -> None:
        table = scope.tables["node"]
        system = None
        for keyword in scope.keywords:
            if keyword.name == "system":
                system = keyword if keyword.lines else None
            if keyword.name != "node":
                continue
            rows = np.array([[*row, 0, 0, 0][:4] for row in keyword.numbers()]).reshape(-1, 4)
            points = _cartesian(rows[:, 1:], keyword)
            points = _in_system(points, system) if system else points
            points = _placed(points, placement) if placement else points
            numbers = len(self.points) + np.arange(len(points))
            _label(table, rows[:, 0].astype(int), numbers, keyword)
            self.points += list(points)
            if "nset" in keyword.parameters:
                self._define(table, keyword.parameter("nset"), numbers)

    def _read_elements(self, scope: Scope, keyword: Keyword) -> None:
        kind = keyword.parameter("type").upper()
        solid = _SOLID.fullmatch(kind)
        known = solid if solid and int(solid[1]) in SOLIDS else _MARKER.fullmatch(kind)
        if known:
            numbers = keyword.integers()
            if len(numbers) % (int(known[1]) + 1):
                raise keyword.error(f"each {kind} needs a label and {known[1]} nodes; is the file truncated?")
            rows = numbers.reshape(-1, int(known[1]) + 1)
        else:  # Only their labels are kept, so that sets may name them.
            self.unmodelled.setdefault(kind, keyword.where)
            starts = [True, *(not line.endswith(",") for line in keyword.lines)]
            labels = [keyword.number(row[0]) for row, first in zip(keyword.rows(), starts, strict=False) if first]
            rows = np.array(labels, int).reshape(-1, 1)

        labelled = scope.tables["node"].labels
        try:
            nodes = np.array([labelled[label] for label in rows[:, 1:].ravel().tolist()], int)
        except KeyError as error:
            raise keyword.error(f"an element has the node {error}, which is not defined") from None
        nodes = nodes.reshape(len(rows), rows.shape[1] - 1)
        numbers = len(self.elements) + np.arange(len(rows))
        if known and solid and len(rows):
            first = sum(len(cells.nodes) for cells in self.cells)
            cells = Cells.of(nodes)
            self.cells.append(cells)
            self.elements += [Element(row, cells.shape, first + i, keyword) for i, row in enumerate(cells.nodes)]
        else:
            self.elements += [Element(row, None, -1, keyword) for row in nodes]
        _label(scope.tables["element"], rows[:, 0], numbers, keyword)
        if "elset" in keyword.parameters:
            self._define(scope.tables["element"], keyword.parameter("elset"), numbers)

    def _read_set(self, scope: Scope, keyword: Keyword) -> None:
        if keyword.name == "surface":
            self._define(scope.tables["surface"], keyword.parameter("name"), self._surface(scope, keyword))
            return
        what = "node" if keyword.name == "nset" else "element"
        source = scope
        if "instance" in keyword.parameters:
            name = keyword.parameter("instance")
            source = next((each for each in self.scopes if folded(each.name) == folded(name)), scope)
            if source is scope:
                raise keyword.error(f"there is no instance '{name}'")

        if what == "node" and "elset" in keyword.parameters:
            members = self.nodes_of(self.members(source, "element", keyword.parameter("elset"), keyword))
        else:
            labels = source.tables[what].labels
            parts = []
            for row in keyword.rows():
                if "generate" in keyword.parameters:
                    parts.append(_generated(labels, row, keyword))
                    continue
                # Abaqus passes over labels that are not defined.
                parts.append(np.array([labels[int(w)] for w in row if w.isdecimal() and int(w) in labels], int))
                parts += [self.members(source, what, word, keyword) for word in row if word and not word.isdecimal()]
            members = joined(parts)
        self._define(scope.tables[what], keyword.parameter(keyword.name), members)

    def _surface(self, scope: Scope, keyword: Keyword) -> Array:
        """A surface of another type, such as an analytical one, has no nodes."""
        kind = folded(keyword.parameters.get("type", "element"))
        if kind == "node":
            return joined([self.members(scope, "node", row[0], keyword) for row in keyword.rows()])
        if kind != "element" or "combine" in keyword.parameters or "crop" in keyword.parameters:
            return joined([])
        parts = []
        for name, *face in keyword.rows():
            side = re.fullmatch(r"S(\d)", face[0].upper()) if face else None
            for number in self.members(scope, "element", name, keyword):
                nodes, shape, *_ = self.elements[number]
                if not (side and shape):
                    parts.append(nodes)
                elif 1 <= int(side[1]) <= len(FACES[shape]):
                    parts.append(nodes[FACES[shape][int(side[1]) - 1]])
                else:
                    raise keyword.error(f"a {shape} has no face {face[0]}")
        return joined(parts)


def _label(table: LabelledSets, labels: Array, numbers: Array, keyword: Keyword) -> None:
    for label, number in zip(labels.tolist(), numbers.tolist(), strict=True):
        if table.labels.setdefault(label, number) != number:
            raise keyword.error(f"the label {label} is defined twice")


def _generated(labels: dict[int, int], row: list[str], keyword: Keyword) -> Array:
    if len(row) not in (2, 3):
        raise keyword.error("generate needs a first label, a last one and a step")
    first, last, step = [*(int(keyword.number(word)) for word in row), 1][:3]
    wanted = range(first, last + 1, step or 1)
    present = (label for label in wanted if label in labels) if len(wanted) < len(labels) else labels
    return np.array([labels[label] for label in present if label in wanted], int)


def _scopes(keywords: list[Keyword]) -> list[tuple[Scope, Keyword | None]]:
    """Each instance, with its part's keywords before its own and the keyword that places it; then the rest."""
    parts: dict[str, Scope] = {}
    instances: list[tuple[Scope, Keyword]] = []
    outer = Scope("", [])
    current = outer
    for keyword in keywords:
        if keyword.name == "part":
            current = Scope(keyword.parameter("name"), [])
            parts[folded(current.name)] = current
        elif keyword.name == "instance":
            current = Scope(keyword.parameter("name"), [])
            instances.append((current, keyword))
        elif keyword.name in ("endpart", "endinstance"):
            current = outer
        else:
            current.keywords.append(keyword)
    if current is not outer:
        raise keywords[-1].error(f"the deck ends within '{current.name}'; is the file truncated?")
    if not instances and len(parts) > 1:
        raise keywords[-1].error("the deck has several parts, and no *Instance that places them")
    for instance, keyword in instances:
        part = keyword.parameter("part")
        if folded(part) not in parts:
            raise keyword.error(f"there is no part '{part}'")
        instance.keywords[:0] = parts[folded(part)].keywords
    if instances:
        return [*instances, (outer, None)]
    return [(scope, None) for scope in [*parts.values(), outer]]


def _cartesian(points: Array, keyword: Keyword) -> Array:
    system = keyword.parameters.get("system", "R").upper()
    if system == "R":
        return points
    radius, azimuth, third = points.T
    height = third
    if system == "S":
        height = radius * np.sin(np.radians(third))
        radius = radius * np.cos(np.radians(third))
    return np.column_stack([radius * np.cos(np.radians(azimuth)), radius * np.sin(np.radians(azimuth)), height])


def _in_system(points: Array, system: Keyword) -> Array:
    """*System gives an origin, then perhaps a point on its x axis, then perhaps one in its x-y plane."""
    first, *second = system.numbers()
    origin = np.array([*first, 0, 0][:3])
    if len(first) <= 3:
        return np.asarray(points + origin)
    x = np.array([*first, 0, 0][3:6]) - origin
    z = np.cross(x, np.array([*second[0], 0, 0][:3]) - origin) if second else np.array([0.0, 0, 1])
    y = np.cross(z, x)
    axes = np.array([np.cross(y, z), y, z])
    if not np.linalg.norm(axes, axis=1).all():
        raise system.error("these points lie in a line")
    return np.asarray(points @ (axes / np.linalg.norm(axes, axis=1, keepdims=True)) + origin)


def _placed(points: Array, instance: Keyword) -> Array:
    """An instance is moved, and then turned by some degrees about the line through two points."""
    from scipy.spatial.transform import Rotation

    for row in instance.numbers():
        if len(row) <= 3:
            points = points + np.array([*row, 0, 0][:3])
            continue
        if len(row) != 7 or (row[:3] == row[3:6] and row[6]):
            raise instance.error("a rotation needs two different points and an angle")
        if row[6]:
            start = np.array(row[:3])
            axis = np.array(row[3:6]) - start
            turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * row[6], degrees=True)
            points = turn.apply(points - start) + start
    return points
