"""What a module's source means for a result: its code without comments, layout or wording, and what it imports."""

import ast
import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from vsense.files import digest, write_text

KIND_LISTS = {"kinds", "KIND_MODULES", "_FORMATS"}
"""Assignments that only say which kinds or formats exist. The module of one that a case uses is in its key anyway."""
EXACT_TEXT_CALLS = {
    *("compile", "search", "match", "fullmatch", "findall", "finditer", "sub"),
    *(
        "startswith",
        "endswith",
        "find",
        "index",
        "split",
        "partition",
        "replace",
        "removeprefix",
        "removesuffix",
        "get",
    ),
    *("random_stream", "encode"),
}
"""Functions that act on a phrase instead of showing it: they look for it, or seed random numbers with it."""
PHRASE_WORDS = 3
"""Text of at least this many words is a message. In an f-string, a field counts as a word."""
_WORD = re.compile(r"(?:^|(?<=\s))[('\"`]?[A-Za-z]{2,}")
_unsaved: set[str] = set()


class Source(NamedTuple):
    """A parsed module."""

    logic: str
    """A hash of the code without its messages."""
    wording: str
    """A hash of the code with them, for what shows text: cubes, tables and figures."""
    imports: list[str]
    """Every dotted name that might be a module which it imports."""
    words: list[str]
    """The attributes and the text that a user's module holds. It is empty for vsense's own."""


def user_source(path: str, module: str) -> Source:
    """A user's module. Its text may be data, so only the messages of errors that end a job are dropped."""
    return _user_source(path, module, digest(path))


@lru_cache(maxsize=1024)
def _user_source(path: str, module: str, content: str) -> Source:
    try:
        tree = ast.parse(Path(path).read_bytes())
    except (SyntaxError, ValueError):  # It is compiled, or broken and never imported.
        return Source(content, content, [], [])
    wording = _hash(tree)
    imports = list(_imports(tree, path, module))
    words = {word for node in ast.walk(tree) for word in _words(node)}
    return Source(_hash(_WithoutErrorText().visit(tree)), wording, imports, sorted(words))


def own_source(path: str, module: str) -> Source:
    """A module of vsense. Parsing them all takes longer than a small study, so the outcome is kept on disk."""
    content = digest(path)
    kept = _kept_sources()
    if module not in kept or kept[module][0] != content:
        tree = ast.parse(Path(path).read_bytes())
        wording = _hash(tree)
        imports = [name for name in _imports(tree, path, module) if name.startswith("vsense.")]
        kept[module] = [content, logic_hash(tree, module), wording, imports, []]
        _unsaved.add(module)
    return Source(*kept[module][1:])


def logic_hash(tree: ast.Module, module: str) -> str:
    """A hash of one of vsense's modules without its messages. It changes the tree."""
    transformer = _WithoutMessages()
    for position, statement in enumerate(tree.body):
        # The constants of a reader are the vocabulary of its format, however much they look like phrases.
        is_constant = isinstance(statement, ast.Assign | ast.AnnAssign)
        if not (is_constant and module.startswith("vsense.formats")) or _lists_kinds(statement):
            tree.body[position] = transformer.visit(statement)
    return _hash(tree)


def save_own_sources() -> None:
    """Keep what `own_source` has parsed for later processes, if there is a place for it."""
    if _unsaved:
        _unsaved.clear()
        with suppress(OSError):
            write_text(_kept_path(), json.dumps({"parser": digest(__file__), "sources": _kept_sources()}))


def _kept_path() -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    install = hashlib.sha256(os.fsencode(__file__)).hexdigest()[:16]
    return Path(caches, "vsense", f"sources-{install}.json")


@cache
def _kept_sources() -> dict[str, list[Any]]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        kept = json.loads(_kept_path().read_bytes())
        if kept["parser"] == digest(__file__):
            return dict(kept["sources"])
    return {}


def _imports(tree: ast.AST, path: str, module: str) -> Iterator[str]:
    package = module.split(".") if path.endswith("__init__.py") else module.split(".")[:-1]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package[: len(package) + 1 - node.level] if node.level else []
            base = ".".join([*parents, node.module] if node.module else parents)
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)


def _words(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Attribute):
        yield node.attr
    elif isinstance(node, ast.alias):
        yield node.name
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value


def _callee(call: ast.Call) -> str:
    return str(getattr(call.func, "id", None) or getattr(call.func, "attr", ""))


def _message() -> ast.expr:
    return ast.Name("message")


class _WithoutErrorText(ast.NodeTransformer):
    """Drops the message of each error, but not that of an `UnworkableError`, which becomes a case's status."""

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        if isinstance(node.exc, ast.Call) and node.exc.args and _callee(node.exc) != "UnworkableError":
            node.exc.args[0] = _message()
        return node


class _WithoutMessages(ast.NodeTransformer):
    """Drops what cannot change a number in vsense's own code: messages, lists of kinds and the types of functions."""

    def visit_Call(self, node: ast.Call) -> ast.AST:
        callee = _callee(node)
        if callee in EXACT_TEXT_CALLS:
            return node
        if node.args and callee.lower().endswith(("error", "warning", "warn")) and _is_text(node.args[0]):
            node.args[0] = _message()
        return self.generic_visit(node)

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        if isinstance(node.exc, ast.Call) and node.exc.args:
            node.exc.args[0] = _message()
        return self.generic_visit(node)

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return node if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        """A phrase in brackets is a key, but a call there, as in `Annotated`, may hold a message."""
        node.value = self.visit(node.value)
        for part in getattr(node.slice, "elts", []):
            if isinstance(part, ast.Call):
                self.visit(part)
        return node

    def visit_Dict(self, node: ast.Dict) -> ast.AST:
        node.values = [self.visit(value) for value in node.values]
        return node

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return _message() if isinstance(node.value, str) and _is_phrase(node.value) else node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        text = "".join(str(part.value) if isinstance(part, ast.Constant) else "field" for part in node.values)
        own_words = sum(len(_WORD.findall(str(part.value))) for part in node.values if isinstance(part, ast.Constant))
        return _message() if own_words > 1 and _is_phrase(text) else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign | ast.AnnAssign) -> ast.AST:
        return ast.Pass() if _lists_kinds(node) else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        return self.visit_Assign(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        node.annotation = None
        return node


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def _lists_kinds(node: ast.stmt) -> bool:
    """Whether a statement lists kinds, as a constant or as a class variable. A local variable never does."""
    if isinstance(node, ast.AnnAssign):
        is_local = node.col_offset > 0 and "ClassVar" not in ast.dump(node.annotation)
        return getattr(node.target, "id", None) in KIND_LISTS and not is_local
    return isinstance(node, ast.Assign) and getattr(node.targets[0], "id", None) in KIND_LISTS and not node.col_offset


def _is_phrase(text: str) -> bool:
    is_pattern = "\\" in text or "|" in text
    starts_a_sentence = text.startswith(("The ", "A ", "An "))
    return (starts_a_sentence or len(_WORD.findall(text)) >= PHRASE_WORDS) and not is_pattern


def _hash(tree: ast.AST) -> str:
    return hashlib.sha256(" ".join(_tokens(tree)).encode()).hexdigest()


def _tokens(node: Any) -> Iterator[str]:
    """The code without comments, docstrings or layout. Unlike `ast.dump`, it is the same in every Python."""
    if isinstance(node, list):
        for item in node:
            yield from _tokens(item)
    elif not isinstance(node, ast.AST):
        yield repr(node)
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        if isinstance(node, ast.Constant) and node.value == "":  # Some versions pad f-strings with these.
            return
        yield type(node).__name__
        for name, value in ast.iter_fields(node):
            if value is not None and value != [] and name != "ctx":
                yield name
                yield from _tokens(value)
        yield ")"
