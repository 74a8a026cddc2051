"""The docs' examples run, their links lead somewhere, and the shipped studies are valid."""

import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from vsense import InputError, limits
from vsense.cache.store import Store
from vsense.pipeline.plan import plan_study
from vsense.studies.study import Study, shipped_studies

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "config/README.md", ROOT / "results/README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PLAIN_COMMAND = re.compile(r"^vsense ([^|&;<>$#*\\\n]*)\n", re.MULTILINE)
"""A line that needs nothing of a shell but its quotes."""
SHORTENED = {
    "building.md": "--set record.duration=25 --set model_error.stiffness=0.05 --set 'addition=drift gauge'",
    "bridge.md": "--set record.duration=30 --set record.seed=0 --set gauges=four",
}
"""These guides run only the cases that their views draw. tests/cli/test_templates.py checks the templates' answers."""


def output_of(*command):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def output_of_script(script, folder):
    """Plain vsense commands run in this process, which has the libraries loaded. bash runs the lines between them."""
    first, *rest = PLAIN_COMMAND.split(script)
    printed = output_of("bash", "-ec", first)
    for words, further_lines in zip(rest[::2], rest[1::2], strict=True):
        printed += folder.vsense(*shlex.split(words))
        printed += output_of("bash", "-ec", further_lines)
    return printed


@pytest.mark.usefixtures("forked_runs")
@pytest.mark.parametrize("page", [p for p in PAGES if re.search("```(sh|python)", p.read_text())], ids=lambda p: p.name)
def test_the_examples_run(page, folder):
    text = page.read_text()
    if page.name in SHORTENED:
        text = text.replace("vsense run\n", f"vsense run {SHORTENED[page.name]}\n")
    for language, code in BLOCK.findall(text):
        if named := re.match(r"# (\w+\.\w+|Snakefile)\n", code):
            (folder.path / named[1]).write_text(code)
        elif language == "sh":
            assert "ruled out" not in output_of_script(code, folder)
        elif language == "python":
            assert "ruled out" not in output_of(sys.executable, "-c", code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", BLOCK.sub("", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [heading.lower().replace("`", "").replace(" ", "-") for heading in headings]


def test_the_references_match_the_code():
    for path, text in runpy.run_path(str(ROOT / "docs/reference.py"))["pages"]().items():
        assert path.read_text() == text, "run docs/reference.py"
    for name, value in limits.LIMITS.items():
        assert f"`VSENSE_MAX_{name.upper()}` | {value:,} |" in (ROOT / "docs/cluster.md").read_text()


@pytest.mark.parametrize("name", shipped_studies())
def test_a_shipped_study_is_valid_and_listed(name, tmp_path):
    assert f"`{name}`" in (ROOT / "docs/studies.md").read_text()
    try:
        assert plan_study(Study.read(shipped_studies()[name]), Store(tmp_path)).missing
    except InputError as error:
        if "VSENSE_DATA" not in str(error):
            raise
        pytest.skip("its public data is absent; see docs/data.md")


@pytest.mark.usefixtures("one_core")
def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT], check=True)
    subprocess.run([sys.executable, "-m", "zipfile", "-e", *tmp_path.glob("*.whl"), tmp_path / "site"], check=True)
    script = "import vsense; assert '/site/' in vsense.__file__; vsense.init(); vsense.run('example')"
    script += "; vsense.init(template='building'); vsense.init(template='bridge')"
    subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        check=True,
    )
    assert (tmp_path / "results/example/figures/heatmap-nrmse-middle.png").exists()
