"""Which edits of vsense's own code discard a cached case."""

import ast
import shutil
from pathlib import Path

import pytest
from helpers import case

import vsense
from vsense.cache import code, source
from vsense.cache.keys import content_key
from vsense.case.run import case_key


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A copy of vsense's sources, which the keys are made from."""
    shutil.copytree(Path(vsense.__file__).parent, tmp_path / "vsense", ignore=shutil.ignore_patterns("__pycache__"))
    kept = dict(source._kept_sources())
    monkeypatch.setattr(code, "_ROOT", str(tmp_path))
    monkeypatch.setattr(code, "_own_key", code._own_key.__wrapped__)
    monkeypatch.setattr(code, "_own_path", code._own_path.__wrapped__)
    monkeypatch.setattr(code, "save_own_sources", lambda: None)
    monkeypatch.setattr(source, "_kept_sources", lambda: kept)
    return tmp_path / "vsense"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def append(path, text):
    path.write_text(path.read_text() + text)


def test_new_kinds_messages_and_figures_keep_the_cache_and_numerics_do_not(package):
    cases = case(), case(changes={"estimator": {"kind": "augmented", "input_step_std": 1.0}})
    before = list(map(case_key, cases))
    (package / "estimators/novel.py").write_text("class Novel: ...")
    edit(package / "estimators/base.py", '"augmented",', '"augmented", "novel",')
    edit(package / "structures/base.py", '"chain":', '"novel": "novel", "chain":')
    edit(package / "__init__.py", '["Dual"]', '["Dual", "Novel"]')
    edit(package / "case/estimates.py", "the estimate is not finite", "the estimate grew without bound")
    for path in (package / "report").rglob("*.py"):
        append(path, "\nCHANGED = True\n")
    assert list(map(case_key, cases)) == before
    append(package / "estimators/augmented.py", "\nFACTOR = 2\n")
    assert [key == old for key, old in zip(map(case_key, cases), before, strict=True)] == [True, False]
    append(package / "statespace/discrete.py", "\nFACTOR = 2\n")
    assert case_key(cases[0]) != before[0]


def test_a_plugin_depends_on_the_class_that_it_extends(package, folder):
    folder.copy("slow.py")
    estimator = vsense.Estimator.parse({"kind": "slow:Slow"}, {"folder": str(folder.path)})
    before = content_key(estimator)
    append(package / "estimators/joint_input_state.py", "\nFACTOR = 2\n")
    assert content_key(estimator) != before


def logic(text, module="vsense.any"):
    return source.logic_hash(ast.parse(text), module)


def test_a_readers_vocabulary_is_logic():
    old, new = 'MONTHS = ("jan ene gen",)', 'MONTHS = ("jan ene genn",)'
    assert logic(old, "vsense.formats.stamps") != logic(new, "vsense.formats.stamps")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('raise InputError("no", "key")', 'raise InputError(f"{name} is missing; " + hint(), "key")'),
        ('warnings.append(f"{name} is stuck at {value:g}")', 'warnings.append(f"The sensor {name} reads a constant")'),
        ('at: Annotated[int, by_form("a number or a name")]', 'at: Annotated[int, by_form("a name or a number")]'),
        ('result.warn("drift")', 'result.warn("It drifts.")'),
        ('REMEDIES = {"spike": "screen it or leave it out"}', 'REMEDIES = {"spike": "switch the screening on"}'),
        ('def f(x: int) -> str:\n    """Old."""\n    return x', 'def f(x):\n    """New."""\n    return x  # Why.'),
    ],
)
def test_wording_is_no_logic(old, new):
    assert logic(old) == logic(new)


@pytest.mark.parametrize(
    "template",
    [
        'line.startswith("number of %s here")',
        'found = line == "number of %s here"',
        'table["number of %s here"]',
        'names = {"number of %s here": 1}',
        'names = "number of %s here".split()',
        'PATTERN = r"number of %s \\d+"',
        'random_stream(seed, f"noise of the %s {name}")',
        'raise InputError("text", "%s")',
        'def f():\n    kinds = ["%s"]',
        'key = f"%s_{name}"',
    ],
)
def test_text_that_the_code_acts_on_is_logic(template):
    assert logic(template % "joints") != logic(template % "members")
