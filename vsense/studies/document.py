"""Read a study file into plain values, remembering the line of each key."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from vsense import limits
from vsense.errors import InputError
from vsense.files import read_text
from vsense.settings import written_settings

Key = tuple[str | int, ...]
_TAG = "tag:yaml.org,2002:"


@dataclass
class Document:
    """YAML 1.2, so `1e-3` is a number and `no` is text. Keys and dates are always text."""

    label: str
    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    _nodes: int = 0

    @classmethod
    def read(cls, path: Path) -> "Document":
        """The document in a file."""
        try:
            limits.require("study_bytes", path.stat().st_size if path.exists() else 0)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return cls.parse(read_text(path), str(path))

    @classmethod
    def of(cls, mapping: Mapping[str, Any], label: str) -> "Document":
        """A copy of Python's values as a file would give them: arrays and tuples as lists, and paths as text."""
        document = cls(label)
        try:
            document.data = _as_written(mapping, ())
        except InputError as error:
            raise document.explain(error) from None
        return document

    @classmethod
    def parse(cls, text: str, label: str) -> "Document":
        """The document in a text. `label` names it in messages."""
        document = cls(label)
        yaml = YAML(typ="safe", pure=True)
        yaml.max_depth = int(limits.limit("yaml_depth")) + 2
        try:
            root = yaml.compose(text)
            if root is not None:
                document.data = document._plain(root, (), yaml.constructor)
        except MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            problem = ", ".join(filter(None, [error.context, error.problem]))
            if "max_depth" in problem or "MaxDepth" in type(error).__name__:
                problem = "it is nested too deeply; set VSENSE_MAX_YAML_DEPTH to raise the limit"
            elif "'\\t'" in problem:
                problem = "indent with spaces, not tabs"
            raise InputError(f"{label}, line {mark.line + 1 if mark else 1}: not valid YAML: {problem}") from None
        except InputError as error:
            raise document.explain(error) from None
        except (YAMLError, ValueError) as error:
            raise InputError(f"{label}: not valid YAML: {str(error).splitlines()[0]}") from None
        return document

    def _plain(self, node: Node, key: Key, constructor: SafeConstructor) -> Any:
        self._nodes += 1
        if self._nodes % 1000 == 0 or len(key) > 8:  # Aliases can multiply a short file without bound.
            limits.require("yaml_nodes", self._nodes)
            limits.require("yaml_depth", len(key), *key[:3])
        self.lines.setdefault(key, node.start_mark.line + 1)
        if isinstance(node, SequenceNode):
            return [self._plain(item, (*key, i), constructor) for i, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            return self._mapping(node, key, constructor)
        if node.tag in (_TAG + "int", _TAG + "float", _TAG + "bool", _TAG + "null"):
            return constructor.construct_object(node)
        if not str(node.tag).startswith(_TAG) or "python" in str(node.tag):
            raise InputError(f"the tag {node.tag} is not supported", *key)
        return node.value

    def _mapping(self, node: MappingNode, key: Key, constructor: SafeConstructor) -> dict[str, Any]:
        """Its own keys win over those that `<<` merges in."""
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for name, value in node.value:
            if not isinstance(name.value, str):
                raise InputError("a key must be plain text", *key)
            self.lines[(*key, name.value)] = name.start_mark.line + 1
            if name.value in own:
                raise InputError("this key is given twice", *key, name.value)
            found = self._plain(value, (*key, name.value), constructor)
            if name.tag != _TAG + "merge":
                own[name.value] = found
                continue
            for other in found if isinstance(found, list) else [found]:
                if not isinstance(other, dict):
                    raise InputError("only mappings can be merged", *key)
                merged = other | merged
        return merged | own

    def explain(self, error: InputError | ValidationError, *prefix: str | int, note: str = "") -> InputError:
        """One message that names the file, the line, the key and the cause."""
        key, message = cause(error)
        key = (*prefix, *key)
        line = next((self.lines[key[:i]] for i in range(len(key), 0, -1) if key[:i] in self.lines), None)
        where = [self.label + (f", line {line}" if line else ""), ".".join(map(str, key))]
        return InputError(": ".join([*filter(None, where), message]) + note)


def _as_written(value: Any, key: Key) -> Any:
    limits.require("yaml_depth", len(key), *key[:3])
    if isinstance(value, BaseModel):
        return _as_written(written_settings(value), key)
    if isinstance(value, Mapping):
        return {str(name): _as_written(item, (*key, str(name))) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_written(item, (*key, i)) for i, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype.kind in "biufUT":
            return array.tolist()
        if array.dtype.kind == "O" and array.ndim:
            return _as_written(array.tolist(), key)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    raise InputError(f"a study holds numbers, text, paths, lists and mappings, not a {type(value).__name__}", *key)


def cause(error: InputError | ValidationError) -> tuple[Key, str]:
    """The key at fault and what is wrong with it. Of several faults, the first."""
    if isinstance(error, InputError):
        return error.key, str(error)
    first = error.errors()[0]
    key = tuple(part for part in first["loc"] if not str(part).startswith("<"))
    inner = first.get("ctx", {}).get("error")
    if isinstance(inner, ValueError):
        return (*key, *getattr(inner, "key", ())), str(inner)
    if first["type"] == "missing":
        return key[:-1], f"the key '{key[-1]}' is missing"
    message = (
        first["msg"].replace("Input should be", "must be").replace("a valid ", "a ").replace("a integer", "an integer")
    )
    if first["type"] in ("model_type", "dict_type"):
        message = "must be a mapping of keys to values"
    elif first["type"] in ("too_short", "too_long"):
        return key, message[0].lower() + message[1:].replace(" after validation", "")
    given = "nothing" if first["input"] is None else repr(first["input"])
    return key, f"{message}, not {given if len(given) < 60 else given[:57] + '...'}"
