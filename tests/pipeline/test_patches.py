"""vsense uses other libraries as they are. Its one patch is in vsense/pipeline/host.py."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCES = sorted([*ROOT.glob("vsense/**/*.py"), *ROOT.glob("snakemake_*/*.py")])
IMPORTERS = {"import_module", "import_extra", "__import__"}
MEANT_TO_BE_SET = {"sys.argv", "sys.dont_write_bytecode"}


def is_foreign(node, names):
    """Whether an expression is an imported thing of another library, or an attribute of one."""
    match node:
        case ast.Name(id=name):
            return name in names
        case ast.Attribute(value=value):
            return is_foreign(value, names)
        case ast.Subscript(value=value):
            return ast.unparse(value) == "sys.modules"
        case ast.Call(func=function):
            return ast.unparse(function).rpartition(".")[2] in IMPORTERS
    return False


def patches(source):
    """What a module assigns to in other libraries."""
    nodes = list(ast.walk(ast.parse(source)))
    names = {"workflow", "rule", "scheduling"} if re.search(r"(from|import) snakemake", source) else set()
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom) and not re.match(r"\w+ vsense\b", ast.unparse(node)):
            names |= {alias.asname or alias.name.partition(".")[0] for alias in node.names}
    for node in nodes:
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value) | ast.AnnAssign(ast.Name(id=name), value=value):
                names |= {name} if is_foreign(value, names) else set()
    found = set()
    for node in nodes:
        match node:
            case ast.Attribute(value=owner, ctx=ast.Store() | ast.Del()) if is_foreign(owner, names):
                found.add(ast.unparse(node))
            case ast.Call(func=ast.Name(id="setattr"), args=[owner, *_]) if is_foreign(owner, names):
                found.add(ast.unparse(node))
    return found - MEANT_TO_BE_SET


@pytest.mark.parametrize(
    "source",
    [
        "import snakemake.workflow\nsnakemake.workflow.JobScheduler = Mine",
        "probes: Any = import_module('xarray.namedarray.pycompat')\nprobes.probe = mine",
        "file_class = importlib.import_module('h5py').File\nfile_class.__init__ = mine",
        "from h5py import File as F\nsetattr(F, '__init__', mine)",
    ],
)
def test_a_patch_is_seen(source):
    assert patches(source)


def test_no_module_assigns_to_another_librarys_attributes():
    found = {path.relative_to(ROOT).as_posix(): patches(path.read_text(encoding="utf-8")) for path in SOURCES}
    settings = {"workflow.default_target", "rule.shellcmd", "scheduling.max_jobs_per_timespan"}
    assert {name: each for name, each in found.items() if each} == {
        "vsense/pipeline/host.py": {"workflow.check", *settings}
    }
