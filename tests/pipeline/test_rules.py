"""The workflow as Snakemake's users meet it: as part of their own, and through Snakemake's flags."""

import os
import re
import time
import zipfile
from pathlib import Path

import pytest
from forked import snakemake
from inline import run_inline

STUDY = """
structure: {kind: chain, masses: [10.0], springs: [1000.0], dampers: [2.0]}
inputs: {force: {kind: force, at: 1, signal: {kind: sine, amplitude: 20.0, frequency: 1.1}}}
sensors: {gauge: {kind: displacement, at: 1, noise: 1.0e-3}}
targets: {tip: {kind: displacement, at: 1}}
record: {kind: simulated, dt: 0.01, duration: 1.0}
estimator: {kind: "toy:Toy"}
report: %s
sweep: {estimator.ones: %s}
"""
OWN_RULES = """
rule all:
    input: "count.txt", "results/small/tables/mine.csv"

rule count:
    input: "results/small/cube.zarr"
    output: "count.txt"
    params: word=config["word"]
    shell: "echo $(grep -A1 shape {input}/status/.zarray | tail -1) {params.word} > {output}"

rule mine:
    output: "results/{study}/tables/mine.csv"
    shell: "touch {output}"

onsuccess:
    print("the user's own hook")
"""
WAYS_IN = {
    "include": "include: vsense.snakefile()",
    "module": "module m:\n    snakefile: vsense.snakefile()\n    config: config\nuse rule * from m as vsense_*",
}


def write_study(folder, values=(1, 2), report="[{kind: table}]", name="small"):
    if not Path("toy.py").exists():
        folder.copy("toy.py")
    return folder.write(f"{name}.yaml", STUDY % (report, list(values)))


def write_workflow(folder, way="include", rules=""):
    folder.write("config/config.yaml", "studies: [small.yaml]\nword: cases\n")
    folder.write("Snakefile", f'import vsense\nconfigfile: "config/config.yaml"\n{WAYS_IN[way]}\n{rules}')


def job_counts(printed):
    table = printed.split("Job stats:")[1].split("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE)}


@pytest.mark.parametrize("way", WAYS_IN)
def test_a_users_rule_follows_an_axis_as_it_grows_and_shrinks(folder, way):
    write_workflow(folder, way, OWN_RULES)
    for values, computed in ((1, 2), 2), ((1, 2, 3), 1), ((1, 2), 0):
        write_study(folder, values)
        printed = snakemake("--scheduler", "greedy")
        assert Path("count.txt").read_text() == f"{len(values)} cases\n"
        assert f"small: {computed} computed, {len(values) - computed} cached, 0 failed" in printed
        assert "the user's own hook" in printed
        if computed == 1:
            assert "Nothing to be done" in snakemake("-n")
    assert not Path("results/small/report.html").exists()


def test_one_figure_is_built_from_nothing_and_then_the_page(folder):
    write_workflow(folder)
    write_study(folder, report="[{kind: lines, name: lines, score: predicted_std, target: tip}, {kind: table}]")
    figure = Path("results/small/figures/lines-tip.png")
    snakemake(figure)
    assert not Path("results/small/tables").exists()
    drawn = figure.stat().st_mtime_ns
    assert job_counts(snakemake("results/small/report.html")) == {"view": 1, "page": 1}
    assert figure.stat().st_mtime_ns == drawn
    assert "lines-tip.png" in snakemake("results/small/figures/lines-nowhere.png", status=1)
    assert "has: lines, table" in snakemake("results/small/figures/heatmap.png", status=1)


def test_a_dry_run_lists_the_missing_cases_and_writes_nothing(folder):
    write_workflow(folder)
    write_study(folder)
    printed = snakemake("-n")
    assert job_counts(printed) == {"stage": 2, "case": 2, "cube": 1, "view": 1, "page": 1, "all_studies": 1}
    assert "case=2--estimator.ones_2" in printed
    assert not Path("results").exists()
    run_inline("small.yaml")
    write_study(folder, (1, 2, 3))
    assert job_counts(snakemake("-n"))["case"] == 1


@pytest.mark.parametrize(
    ("flags", "computed", "redrawn"), [("-F", 2, True), ("-R case", 2, True), ("-R cube", 0, True), ("", 0, False)]
)
def test_forcing_a_consolidated_study(folder, flags, computed, redrawn):
    write_workflow(folder)
    run_inline(write_study(folder))
    folder.vsense("consolidate")
    table = Path("results/small/tables/table.csv")
    drawn = table.stat().st_mtime_ns
    assert f"{computed} computed, {2 - computed} cached" in snakemake("--scheduler", "greedy", *flags.split())
    assert len(list(Path("results/.cache/cases").glob("*/*.npz"))) == computed
    assert (table.stat().st_mtime_ns != drawn) == redrawn


def test_graphs_the_summary_and_the_report_show_a_finished_study(folder):
    write_workflow(folder)
    write_study(folder)
    snakemake("--scheduler", "greedy")
    graph = snakemake("--dag")
    assert "1--estimator.ones_1" in graph
    assert not re.search("[0-9a-f]{16}", graph)
    assert set(re.findall(r'style="(.*?)"', graph)) == {"rounded,dashed"}
    assert {"stage", "case", "cube", "view", "page"} <= set(re.findall(r'label = "(\w+)"', snakemake("--rulegraph")))
    rows = {line.split("\t")[0]: line.split("\t")[-2:] for line in snakemake("--summary").splitlines()}
    for name in "cube.zarr", "report.html", "tables/table.csv":
        assert rows[f"results/small/{name}"] == ["ok", "no update"]
    snakemake("--report", "report.zip")
    assert {"table.csv", "report.html"} <= {Path(name).name for name in zipfile.ZipFile("report.zip").namelist()}


def test_a_module_takes_a_prefix_its_own_section_and_any_name(folder):
    name = "a {b} <i> $(touch x) 'é'"
    write_study(folder, name=name)
    config = {"studies": "the user's", "vsense": {"studies": [f"{name}.yaml"], "results": "out"}}
    module = f"module m:\n    snakefile: vsense.snakefile()\n    config: {config!r}\n    prefix: 'deep'\n"
    folder.write("Snakefile", f"import vsense\n{module}use rule * from m\n")
    assert "2 computed" in snakemake("--scheduler", "greedy")
    assert Path("deep/out", name, "report.html").is_file()
    assert not Path("x").exists()


def test_bad_input_is_one_message(folder):
    write_workflow(folder)
    write_study(folder, ["one"])
    printed = snakemake(status=2)
    assert "small.yaml, line 9: sweep.estimator.ones: must be an integer" in printed
    assert "Traceback" not in printed


def test_only_a_users_own_limit_throttles_local_jobs(folder):
    """Under any limit, Snakemake starts a timer for each job that has finished."""
    count = "sum(isinstance(thread, threading.Timer) for thread in threading.enumerate())"
    write_workflow(folder, rules=f"import threading\nonsuccess:\n    print('timers', {count})")
    write_study(folder, range(12), report="[]")
    assert "timers 0\n" in snakemake("--scheduler", "vsense")
    assert "Job rate limit reached" in snakemake("--scheduler", "vsense", "-F", "--max-jobs-per-timespan", "10/1s")


def test_what_a_killed_run_has_left_does_no_harm(folder):
    write_workflow(folder)
    run_inline(write_study(folder))
    write_study(folder, (1, 2, 3))
    folder.write("results/.cache/runs/small/cases/3--estimator.ones_3.done", "")
    folder.write(".snakemake/backups/results/small/cube.zarr/.zattrs", "")
    snakemake("--no-hooks")
    assert len(Path("results/small/tables/table.csv").read_text().splitlines()) == 7


def test_results_from_a_machine_whose_clock_is_ahead_are_brought_up_to_date(folder):
    write_workflow(folder)
    write_study(folder)
    snakemake()
    for path in Path("results/small").rglob("*"):
        os.utime(path, (time.time() + 3600,) * 2)
    write_study(folder, [1])
    snakemake()
    assert len(Path("results/small/tables/table.csv").read_text().splitlines()) == 3


def test_a_request_that_sbatch_refuses_is_shown(folder, monkeypatch):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    scripts = {
        "sbatch": 'echo "sbatch: error: invalid partition: none" >&2; exit 1',
        "sinfo": "echo 'main*'",
    }
    for name in "sbatch", "sinfo", "sacct", "sacctmgr", "squeue", "scancel", "sshare", "scontrol", "srun":
        folder.write(f"bin/{name}", f"#!/bin/sh\n{scripts.get(name, '')}\n").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder.path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    write_workflow(folder)
    write_study(folder, [1])
    profile = Path(__file__).parents[2] / "profiles" / "slurm"
    quickly = "--retries", 0, "--slurm-init-seconds-before-status-checks", 1
    printed = snakemake("--profile", profile, "--quiet", "rules", *quickly, status=1)
    assert "1 failed (estimator.ones=1): SLURM sbatch failed" in printed
    assert "invalid partition: none" in printed
