"""Imports point down the list of parts in docs/architecture.md, and the numerics stay free of files and plotting."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "vsense"
LAYERS = [
    {"__main__", "cli", "api"},
    {"pipeline"},
    {"report"},
    {"studies"},
    {"analyses"},
    {"scenarios"},
    {"cache"},
    {"records"},
    {"diagnostics", "placement", "modal_analysis", "fatigue"},
    {"estimators"},
    {"filtering"},
    {"structures", "multibody", "loads"},
    {"formats"},
    {"statespace"},
    {"__init__", "errors", "files", "limits", "paths", "plugins", "settings"},
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
NUMERICS = {"diagnostics", "placement", "modal_analysis", "fatigue", "estimators", "filtering", "statespace"}
NOT_FOR_NUMERICS = ("matplotlib", "seaborn", "snakemake", "pathlib", "vsense.files", "vsense.formats")


def imports(path):
    """The dotted names that a module imports, anywhere in it."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def module_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


MODULES = sorted(PACKAGE.rglob("*.py"))


@pytest.mark.parametrize("part", sorted({part_of(path) for path in MODULES}))
def test_imports_point_down(part):
    for path in (path for path in MODULES if part_of(path) == part):
        for name in imports(path):
            package, _, rest = name.partition(".")
            imported = rest.partition(".")[0]
            if package == "vsense" and imported in DEPTH:
                assert DEPTH[imported] >= DEPTH[part], f"{module_of(path)} imports {name}"
            if part in NUMERICS:
                assert not name.startswith(NOT_FOR_NUMERICS), f"{module_of(path)} imports {name}"
