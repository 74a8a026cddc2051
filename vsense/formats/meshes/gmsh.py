"""The physical groups of a Gmsh file in format 4.1, of which meshio keeps only each entity's first."""

import re
import struct
from collections.abc import Callable

Entities = dict[tuple[int, int], list[int]]
"""By an entity's dimension and tag, the tags of the physical groups that it is in."""


def split_entities(content: bytes) -> tuple[Entities, bytes] | None:
    """A 4.1 file's entities, and the file without them; None for any other file.

    meshio fails on the whole file if only some entities are in a group, and reads the rest without complaint.
    """
    header = re.match(rb"\s*\$MeshFormat\s+4\.1\s+(\d)\s+(\d)", content)
    section = re.search(rb"\$Entities\r?\n(.*?)\$EndEntities\r?\n", content, re.DOTALL) if header else None
    if not (header and section):
        return None
    take = _binary(section[1], int(header[2])) if int(header[1]) else _text(section[1])
    entities = {}
    for dimension, count in enumerate(take("size", 4)):
        for _ in range(count):
            (tag,) = take("int", 1)
            take("double", 6 if dimension else 3)  # Its bounding box.
            entities[dimension, tag] = [abs(group) for group in take("int", *take("size", 1))]
            if dimension:
                take("int", *take("size", 1))  # The entities that bound it.
    return entities, content[: section.start()] + content[section.end() :]


def _text(section: bytes) -> Callable[[str, int], list[int]]:
    words = iter(section.split())

    def take(kind: str, count: int) -> list[int]:
        values = [next(words) for _ in range(count)]
        return [] if kind == "double" else [int(value) for value in values]

    return take


def _binary(section: bytes, size_bytes: int) -> Callable[[str, int], list[int]]:
    codes = {"int": "i", "double": "d", "size": "Q" if size_bytes == 8 else "I"}
    position = 0

    def take(kind: str, count: int) -> list[int]:
        nonlocal position
        layout = struct.Struct(f"={count}{codes[kind]}")
        position += layout.size
        return list(layout.unpack_from(section, position - layout.size))

    return take
