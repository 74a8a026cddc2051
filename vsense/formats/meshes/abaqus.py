"""A solid in an Abaqus or CalculiX deck, with its materials, supports, ties and rigid couplings.

Only keywords that are known to leave the linear dynamics alone are passed over. Any other is listed as unmodelled.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsense.formats.keywords import Keyword, folded, read_keywords
from vsense.formats.meshes.assembly import Assembly, Scope
from vsense.formats.meshes.base import FileMaterial, FileTie, MeshFile, Spider, joined
from vsense.statespace.arrays import Array


def _names(text: str) -> set[str]:
    return {folded(name) for name in text.split(",")}


_READ = _names("""assembly, end assembly, node, system, element, nset, elset, surface, solid section, material,
    elastic, density, boundary, tie, coupling, kinematic, distributing, kinematic coupling, rigid body, step,
    end step""")
_WITHOUT_EFFECT = _names("""heading, preprint, restart, amplitude, time points, orientation, transform, filter,
    section controls, physical constants, initial conditions, parameter, distribution, distribution table,
    surface interaction, surface behavior, friction, conductivity, specific heat, expansion, latent heat,
    inelastic heat fraction, plastic, rate dependent, cyclic hardening, creep, damage initiation, damage evolution,
    damage stabilization, depvar, user output variables, drucker prager, drucker prager hardening, mohr coulomb,
    mohr coulomb hardening, concrete damaged plasticity, concrete compression hardening, concrete tension stiffening,
    concrete compression damage, concrete tension damage, potential, electrical conductivity, gap conductance""")
_OTHER_LAWS = _names("hyperelastic, hyperfoam, hypoelastic, viscoelastic, user material, porous elastic")
_MATTERS_IN_A_STEP = _names("model change, contact, contact pair, change material, change solid section")
"""The rest of a step is its procedure, loads and output, which a study replaces."""
_HELD_BY = {
    "encastre": [1, 2, 3, 4, 5, 6],
    "pinned": [1, 2, 3],
    "xsymm": [1, 5, 6],
    "ysymm": [2, 4, 6],
    "zsymm": [3, 4, 5],
    "xasymm": [2, 3, 4],
    "yasymm": [1, 3, 5],
    "zasymm": [1, 2, 6],
}


def read(path: Path) -> MeshFile:
    """The whole model in the deck, with the sets of instances named `instance.set`."""
    model = Assembly(read_keywords(path))
    mesh = MeshFile(np.reshape(model.points, (-1, 3)), model.cells, unmodelled=model.unmodelled)
    _list_unmodelled(model, mesh)
    _read_sets(model, mesh)
    _read_materials(model, mesh)
    _read_ties(model, mesh)
    _read_spiders(model, mesh, _read_supports(model, mesh))
    return mesh


def _keywords(model: Assembly, name: str) -> Iterator[tuple[Scope, Keyword]]:
    return ((scope, keyword) for scope in model.scopes for keyword in scope.keywords if keyword.name == name)


def _cannot_model(mesh: MeshFile, keyword: Keyword, why: str = "") -> None:
    mesh.unmodelled.setdefault(keyword.title, f"{keyword.where}; {why}" if why else keyword.where)


def _cannot_model_support(mesh: MeshFile, keyword: Keyword, why: str) -> None:
    mesh.unmodelled_supports.setdefault(keyword.title, f"{keyword.where}; {why}")


def _list_unmodelled(model: Assembly, mesh: MeshFile) -> None:
    for scope in model.scopes:
        in_step = False
        for keyword in scope.keywords:
            if keyword.name in ("step", "endstep"):
                in_step = keyword.name == "step"
            known = keyword.name in _READ | _WITHOUT_EFFECT | _OTHER_LAWS
            if keyword.name in _MATTERS_IN_A_STEP or not (known or in_step):
                _cannot_model(mesh, keyword)
    on_solid = np.zeros(len(mesh.points), bool)
    on_solid[mesh.used_nodes()] = True
    for element in model.elements:
        # A marker lies on the solid, though a ninth node amid its face is not used.
        if not element.shape and not on_solid[element.nodes[:8]].all():
            _not_a_solid(mesh, element.keyword)


def _not_a_solid(mesh: MeshFile, elements: Keyword) -> None:
    mesh.unmodelled.setdefault(elements.parameter("type").upper(), elements.where)


def _solids(model: Assembly, elements: Array) -> Array:
    numbers = np.array([model.elements[element].number for element in elements], int)
    return numbers[numbers >= 0]


def _read_sets(model: Assembly, mesh: MeshFile) -> None:
    """An instance's set also goes by its bare name, if no other has it. A node set precedes others of its name."""
    owners = Counter(name for scope in model.scopes for name in set().union(*(t.sets for t in scope.tables.values())))
    for scope in model.scopes:
        for what in "element", "surface", "node":
            for key, members in scope.tables[what].sets.items():
                bare = model.spellings[key]
                names = [f"{scope.name}.{bare}"] if scope.name else []
                names += [bare] if owners[key] == 1 or not scope.name else []
                mesh.node_sets |= dict.fromkeys(names, model.nodes_of(members) if what == "element" else members)
                if what == "element":
                    mesh.element_sets |= dict.fromkeys(names, _solids(model, members))


def _read_materials(model: Assembly, mesh: MeshFile) -> None:
    defined = _defined_materials([keyword for scope in model.scopes for keyword in scope.keywords])
    owner = np.full(mesh.element_count, next(iter(defined)) if len(defined) == 1 else "", object)
    for scope, section in _keywords(model, "solidsection"):
        elements = model.members(scope, "element", section.parameter("elset"), section)
        for element in elements:
            if not model.elements[element].shape:
                _not_a_solid(mesh, model.elements[element].keyword)
        name = section.parameters.get("material", "composite")
        defined.setdefault(folded(name), FileMaterial(name, joined([]), {}, "the file does not define it"))
        owner[_solids(model, elements)] = folded(name)
    if defined:
        defined[""] = FileMaterial("unassigned", joined([]), {}, "these elements have no *Solid Section")
    for key, material in defined.items():
        if key in owner:
            mesh.materials.append(material._replace(elements=np.flatnonzero(owner == key)))


def _defined_materials(keywords: list[Keyword]) -> dict[str, FileMaterial]:
    """By folded name, as yet without elements."""
    starts = [i for i, keyword in enumerate(keywords) if keyword.name == "material"]
    found = {}
    for start, end in pairwise([*starts, len(keywords)]):
        values: dict[str, float] = {}
        lack = "the file gives none"
        for keyword in keywords[start:end]:
            if keyword.name in ("elastic", "density"):
                keys = ["density"] if keyword.name == "density" else ["youngs_modulus", "poisson_ratio"]
                if not keyword.parameters.get("type", "iso").lower().startswith("iso"):
                    lack = f"its {keyword.title} is not isotropic"
                elif len(keyword.lines) != 1 or keyword.lines[0][0].isalpha():
                    lack = f"its {keyword.title} varies with temperature or place"
                else:
                    values |= dict(zip(keys, [*keyword.numbers()[0], 0.0], strict=False))
        for keyword in keywords[start:end]:
            if keyword.name in _OTHER_LAWS:
                values.pop("youngs_modulus", None)
                lack = f"vsense does not model its {keyword.title}"
        name = keywords[start].parameter("name")
        found[folded(name)] = FileMaterial(name, joined([]), values, lack)
    return found


def _read_ties(model: Assembly, mesh: MeshFile) -> None:
    for scope, tie in _keywords(model, "tie"):
        if tie.parameters.keys() & _names("tied nset, cyclic symmetry, multistage"):
            _cannot_model(mesh, tie, "only plain ties are modelled")
            continue
        tolerance = tie.parameters.get("positiontolerance")
        for row in tie.rows():
            if len(row) != 2:
                raise tie.error("each line needs a secondary and a main surface")
            secondary, main = (model.members(scope, "surface", name, tie) for name in row)
            name = tie.parameters.get("name", row[0])
            mesh.ties.append(FileTie(name, secondary, main, tie.number(tolerance) if tolerance else None))


def _freedoms(words: list[str], keyword: Keyword) -> list[int]:
    """From a kind of support, or from a first and a last freedom. Those above 6 are not mechanical."""
    if folded(words[0]) in _HELD_BY:
        return _HELD_BY[folded(words[0])]
    first = int(keyword.number(words[0]))
    last = int(keyword.number(words[1])) if words[1:] and words[1] else first
    return [freedom for freedom in range(1, 7) if first <= freedom <= last]


class _Supports(NamedTuple):
    """Masks of each node's six freedoms: (nodes, 6)."""

    held: Array
    """Held, or moved by a given amount, in the last step."""
    resting: Array
    """Held still in some step, and not moved in a later one."""


def _read_supports(model: Assembly, mesh: MeshFile) -> _Supports:
    held = np.zeros((len(mesh.points), 6), bool)
    supports = _Supports(held, resting=held.copy())
    for scope in model.scopes:
        earlier = None
        renewed = False
        for keyword in scope.keywords:
            if keyword.name == "boundary":
                if folded(keyword.parameters.get("op", "")) == "new" and not renewed:
                    held[:] = False
                    renewed = True
                _add_boundary(model, scope, keyword, supports)
                last = keyword
            elif keyword.name == "endstep":
                if earlier is not None and (earlier != held).any():
                    _cannot_model_support(mesh, last, "the supports differ from step to step")
                earlier = held.copy()
                renewed = False
    partly = np.flatnonzero(held[:, :3].any(axis=1) & ~held[:, :3].all(axis=1))
    for scope, transform in _keywords(model, "transform"):
        if np.isin(model.members(scope, "node", transform.parameter("nset"), transform), partly).any():
            _cannot_model_support(mesh, transform, "supports must be along x, y and z")
    mesh.held = np.argwhere(held[:, :3])
    mesh.resting = np.intersect1d(np.flatnonzero(supports.resting[:, :3].any(axis=1)), mesh.used_nodes())
    return supports


def _add_boundary(model: Assembly, scope: Scope, boundary: Keyword, supports: _Supports) -> None:
    """Each line holds a node or a set, its freedoms, and perhaps the amount by which they are moved."""
    for target, *words in boundary.rows():
        if not words:
            raise boundary.error(f"no freedom follows '{target}'")
        columns = np.array(_freedoms(words, boundary), int) - 1
        freedoms = np.ix_(model.members(scope, "node", target, boundary), columns)
        supports.held[freedoms] = True
        amount = words[2] if len(words) > 2 else ""
        is_moved = amount.startswith("<") or boundary.number(amount) != 0  # A *Parameter stands in angle brackets.
        supports.resting[freedoms] = not is_moved


def _coupled_nodes(model: Assembly, scope: Scope, keyword: Keyword, following: Keyword | None) -> Array | None:
    """The nodes that a constraint ties rigidly to its reference node, or None if it does something else."""
    if keyword.name == "rigidbody":
        names = [value for key, value in keyword.parameters.items() if key in _names("nset, tie nset, pin nset")]
        if not names or "elset" in keyword.parameters:
            return None
        return joined([model.members(scope, "node", name, keyword) for name in names])
    if keyword.name == "coupling":
        if following is None or following.name != "kinematic" or "influenceradius" in keyword.parameters:
            return None
        freedoms = {freedom for row in following.rows() for freedom in _freedoms(row, following)}
        rigid = not freedoms or freedoms >= {1, 2, 3}
        return model.members(scope, "surface", keyword.parameter("surface"), keyword) if rigid else None
    rows = keyword.rows()
    if any(words and not set(_freedoms(words, keyword)) >= {1, 2, 3} for _, *words in rows):
        return None
    return joined([model.members(scope, "node", row[0], keyword) for row in rows])


def _one_node(model: Assembly, scope: Scope, keyword: Keyword, parameter: str) -> int:
    nodes = model.members(scope, "node", keyword.parameter(parameter), keyword)
    if len(nodes) != 1:
        raise keyword.error(f"{parameter} must be one node, not {len(nodes)}")
    return int(nodes[0])


def _read_spiders(model: Assembly, mesh: MeshFile, supports: _Supports) -> None:
    names: dict[int, str] = {}
    for scope in model.scopes:
        for keyword, following in pairwise([*scope.keywords, None]):
            if keyword is None or keyword.name not in ("coupling", "kinematiccoupling", "rigidbody"):
                continue
            if following and following.name == "distributing":
                _pass_over_distributing(model, scope, keyword, mesh, supports)
                continue
            nodes = _coupled_nodes(model, scope, keyword, following)
            if nodes is None or "refnode" not in keyword.parameters:
                _cannot_model(mesh, keyword, "only rigid couplings of a surface to a reference node are modelled")
                continue
            reference = _one_node(model, scope, keyword, "ref node")
            if reference in mesh.used_nodes():
                _cannot_model(mesh, keyword, "its reference node must be off the mesh")
                continue
            held = supports.held[reference].copy()
            if "rotnode" in keyword.parameters:  # In CalculiX, a second node's translations are the rotations.
                held[3:] = supports.held[_one_node(model, scope, keyword, "rot node"), :3]
            if held.any() and not held.all():
                _cannot_model_support(mesh, keyword, "its reference node must be wholly free or wholly held")
            if supports.resting[reference].any():
                mesh.resting = joined([mesh.resting, nodes[nodes != reference]])
            own = keyword.parameters.get("constraintname") or keyword.parameter("ref node")
            name = names.setdefault(reference, f"{scope.name}.{own}" if scope.name else own)
            if name in mesh.spiders:
                nodes = joined([nodes, mesh.spiders[name].nodes])
            mesh.spiders[name] = Spider(nodes[nodes != reference], mesh.points[reference], bool(held.all()))


def _pass_over_distributing(
    model: Assembly, scope: Scope, coupling: Keyword, mesh: MeshFile, supports: _Supports
) -> None:
    """Such a coupling only spreads a load, unless its reference node is held or belongs to something else."""
    reference = _one_node(model, scope, coupling, "ref node")
    couplings = [*_keywords(model, "coupling"), *_keywords(model, "kinematiccoupling"), *_keywords(model, "rigidbody")]
    references = [_one_node(model, *each, "ref node") for each in couplings if "refnode" in each[1].parameters]
    if reference in mesh.used_nodes() or references.count(reference) > 1:
        _cannot_model(mesh, coupling, "a distributing coupling is passed over only if it joins nothing")
    if supports.held[reference].any():
        _cannot_model_support(mesh, coupling, "a distributing coupling is not modelled as a support")
    if supports.resting[reference].any():
        mesh.resting = joined([mesh.resting, model.members(scope, "surface", coupling.parameter("surface"), coupling)])
