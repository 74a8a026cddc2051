"""The text files in which Abaqus and CalculiX write matrices.

| lines | written by |
|---|---|
| node, freedom, node, freedom, value | *MATRIX OUTPUT |
| element, node, freedom, node, freedom, value | *MATRIX OUTPUT, after *MATRIX GENERATE, ELEMENT BY ELEMENT |
| row, column, value | *MATRIX OUTPUT, FORMAT=COORDINATE; CalculiX's SOLVER=MATRIXSTORAGE |
| *USER ELEMENT, then *MATRIX | *ELEMENT MATRIX OUTPUT and *SUBSTRUCTURE MATRIX OUTPUT |
"""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from vsense.errors import InputError
from vsense.statespace.arrays import Array

Labelled = tuple[Any, list[str]]
"""A sparse matrix, and the labels of its rows."""

_USER_ELEMENT = re.compile(r"^\s*\*USER ELEMENT", re.IGNORECASE | re.MULTILINE)


def read_abaqus_matrices(path: Path, text: str) -> dict[str, Labelled]:
    """By name, the whole matrices in a file's text. A file of bare entries holds one, which is named ''."""
    tables = _user_elements(path, text) if _USER_ELEMENT.search(text) else _entries(path, text)
    return {name: _assembled(table) for name, table in tables.items()}


def _number(word: str) -> float:
    return float(word.lower().replace("d", "e"))


def _entries(path: Path, text: str) -> dict[str, Array]:
    """By name, a row of numbers for each line."""
    tables: dict[str, list[list[float]]] = defaultdict(list)
    name = ""
    for number, line in enumerate(text.splitlines(), 1):
        words = line.replace(",", " ").split()
        if line.lstrip().startswith("*"):
            header = re.match(r"\s*\*MATRIX.*?(?:NAME|TYPE)\s*=\s*([^,]+)", line, re.IGNORECASE)
            name = header[1].strip().lower() if header else name
        elif words:
            table = tables[name]
            try:
                table.append([*map(int, words[:-1]), _number(words[-1])])
                if len(words) not in (3, 5, 6) or len(words) != len(table[0]):
                    raise ValueError
            except ValueError:
                raise InputError(
                    f"{path}, line {number}: this is no entry of an Abaqus or Matrix Market matrix"
                ) from None
    return {name: np.array(table) for name, table in tables.items()}


def _user_elements(path: Path, text: str) -> dict[str, Array]:
    """By type, rows of element, node, freedom, node, freedom and value."""
    numbers = re.findall(r"^\*\* *ELEMENT NUMBER +(\d+)", text, re.MULTILINE)
    if len(set(numbers)) < len(numbers):
        raise InputError(f"{path}: it holds an element more than once, from several steps or instances; write one")
    tables: dict[str, list[Array]] = defaultdict(list)
    for element, block in enumerate(_USER_ELEMENT.split(text)[1:], 1):
        head, *sections = re.split(r"^\s*\*(?!\*)", block, flags=re.MULTILINE)
        freedoms = _element_freedoms(path, head)
        size = len(freedoms)
        for section in sections:
            title, *lines = section.splitlines()
            kind = re.match(r"MATRIX\s*,\s*TYPE\s*=\s*(.+)", title, re.IGNORECASE)
            if not kind:
                continue
            words = " ".join(line for line in lines if not line.startswith("**")).replace(",", " ").split()
            if len(words) not in (size * (size + 1) // 2, size**2):
                raise InputError(f"{path}: element {element} has {len(words)} entries for {size} freedoms")
            rows, columns = np.divmod(np.arange(size**2), size) if len(words) == size**2 else np.tril_indices(size)
            values = np.array([_number(word) for word in words])
            table = [np.full(len(words), element), freedoms[rows], freedoms[columns], values]
            tables[kind[1].strip().lower()].append(np.column_stack(table))
    return {name: np.vstack(parts) for name, parts in tables.items()}


def _element_freedoms(path: Path, head: str) -> Array:
    """The node and freedom of each row of a user element: (rows, 2).

    Its nodes are in a comment. The first data line lists the first node's freedoms. Each further line gives a node's
    position and the freedoms from that node on.
    """
    title, *lines = head.splitlines()
    listed = [line[2:] for line in lines if re.fullmatch(r"\*\*[-\d,\s]+", line)]
    nodes = [int(word) for word in re.findall(r"-?\d+", " ".join(listed))]
    count = re.search(r"NODES\s*=\s*(\d+)", title, re.IGNORECASE)
    if not count or int(count[1]) != len(nodes):
        raise InputError(f"{path}: a *USER ELEMENT must list its nodes under ** ELEMENT NODES")
    first, *changes = ([int(word) for word in re.findall(r"\d+", line)] for line in lines if re.match(r"\s*\d", line))
    from_position = {1: first} | {position: freedoms for position, *freedoms in changes}
    rows = []
    freedoms = first
    for position, node in enumerate(nodes, 1):
        freedoms = from_position.get(position, freedoms)
        # A substructure's own modes stand at the node 0, or at negative ones.
        rows += [[node or -position, freedom] for freedom in freedoms]
    return np.array(rows)


def _assembled(table: Array) -> Labelled:
    """The sum of the entries. If they give each pair of freedoms one way round only, they are mirrored."""
    by_element = table.shape[1] == 6
    elements = table[:, 0].astype(int) if by_element else np.zeros(len(table), int)
    pairs = table[:, int(by_element) : -1].astype(int).reshape(2 * len(table), -1)
    freedoms, index = np.unique(pairs, axis=0, return_inverse=True)
    rows, columns = index.reshape(-1, 2).T
    values = table[:, -1]
    matrix = sparse.csr_array((values, (rows, columns)), shape=(len(freedoms),) * 2)

    # One triangle of the program's order of freedoms need not be one of ours.
    def keys(chosen: Array) -> Array:
        ends = np.sort([rows[chosen], columns[chosen]], axis=0)
        return np.asarray((elements[chosen] * len(freedoms) + ends[0]) * len(freedoms) + ends[1])

    if not np.isin(keys(rows < columns), keys(rows > columns)).any():
        matrix = matrix + matrix.T - sparse.diags_array(matrix.diagonal())
    return matrix, [":".join(map(str, freedom)) for freedom in freedoms]
