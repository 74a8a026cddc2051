"""Imports point down the list of parts in docs/architecture.md, and the numerics stay free of files and plotting."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "vsense"
LAYERS = [
    {"__main__", "cli", "api"},
    {"pipeline"},
    {"report"},
    {"studies"},
    {"analyses", "turbine"},
    {"case"},
    {"cache"},
    {"quality"},
    {"records"},
    {"quality.screening"},
    {"diagnostics", "placement", "modal_analysis", "fatigue"},
    {"estimators"},
    {"unnamed_loads"},
    {"tuning"},
    {"filtering"},
    {"structures", "multibody", "loads"},
    {"formats"},
    {"signals"},
    {"statespace"},
    {"quality.findings", "quality.sentences", "quality.settings", "quality.tally"},
    {"__init__", "errors", "files", "limits", "paths", "plugins", "settings", "snapshot"},
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
NUMERICS = {"diagnostics", "placement", "modal_analysis", "fatigue", "estimators", "filtering", "statespace"}
NUMERICS |= {"unnamed_loads", "tuning", "signals", "quality", "quality.screening"}
NOT_FOR_NUMERICS = ("matplotlib", "seaborn", "snakemake", "pathlib", "vsense.files", "vsense.formats")


def imports(path):
    """The dotted names that a module imports, anywhere in it."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def module_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


def part_of(name):
    """The entry of `LAYERS` that a dotted name of vsense belongs to, if any."""
    package, *parts = name.split(".")
    candidates = [".".join(parts[:2]), ".".join(parts[:1])] if package == "vsense" else []
    return next((part for part in candidates if part in DEPTH), None)


IMPORTS = {module_of(path): list(imports(path)) for path in sorted(PACKAGE.rglob("*.py"))}


@pytest.mark.parametrize("part", sorted(DEPTH))
def test_imports_point_down(part):
    modules = [module for module in IMPORTS if part_of(module) == part]
    assert modules
    for module in modules:
        for name in IMPORTS[module]:
            assert DEPTH.get(part_of(name), len(LAYERS)) >= DEPTH[part], f"{module} imports {name}"
            if part in NUMERICS:
                assert not name.startswith(NOT_FOR_NUMERICS), f"{module} imports {name}"


def test_every_module_is_in_a_layer():
    assert [module for module in IMPORTS if part_of(module) is None] == []


def test_no_files_import_each_other_even_by_way_of_others():
    def files(name):
        """Where `from a.b import c` finds c: in its own file, or in that of a.b."""
        parent = name.rpartition(".")[0]
        return [each for each in (name, f"{name}.__init__", parent, f"{parent}.__init__") if each in IMPORTS][:1]

    graph = {module: {file for name in names for file in files(name)} - {module} for module, names in IMPORTS.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(IMPORTS)
