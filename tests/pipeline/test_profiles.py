"""Profiles are found as Snakemake finds them, and the scheduler that vsense's own profile names."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from snakemake_scheduler_plugin_vsense import Scheduler
from vsense.pipeline.profiles import Site

QUICK = "--set", "report=[]", "--set", "sweep={}", "--set", "record.duration=1"


@pytest.mark.usefixtures("forked_runs")
def test_a_profile_in_snakemakes_config_folder_runs_locally(folder, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", "config")
    folder.write("config/snakemake/laptop/config.yaml", "keep-going: true\n")
    assert "1 computed" in folder.vsense("run", folder.copy("sdof.yaml"), *QUICK, "--profile", "laptop", "--cores", 1)


def test_the_nearest_profile_wins_and_its_file_is_snakemakes_choice(folder, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(folder.path / "config"))
    assert Site.of("slurm").is_cluster
    for place in "config/snakemake/slurm", "profiles/slurm", "slurm":
        folder.write(f"{place}/config.yaml", "executor: slurm\n")
        newer = folder.write(f"{place}/config.v8+.yaml", "cores: 3\n")
        site = Site.of("slurm")
        assert (site.files, site.is_cluster) == ([newer], False)
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "profiles/slurm/config.yaml")
    assert Site.of(None).is_cluster
    assert not Site.of(None, ["-n", "--executor", "local"]).is_cluster


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("default-storage-provider: fs\nshared-fs-usage: none\n", "default-storage-provider: fs"),
        ("cores: [", "config.yaml: Couldn't parse"),
        (None, "--profile site: there is no such file"),
    ],
)
def test_a_profile_that_cannot_work_is_refused_before_any_job(folder, text, message):
    if text:
        folder.write("site/config.yaml", text)
    assert message in folder.vsense("run", folder.copy("sdof.yaml"), "--profile", "site", status=2)
    assert not Path("results").exists()


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(0, 8))), st.integers(1, 8), st.integers(0, 16))
def test_the_scheduler_passes_a_job_over_only_if_it_does_not_fit(needs, cores, memory):
    jobs = [
        SimpleNamespace(priority=number, scheduler_resources={"_cores": threads, "mem_mb": size})
        for number, (threads, size) in enumerate(needs)
    ]
    available = {"_cores": cores, "mem_mb": memory}
    selected = Scheduler(None, None, None).select_jobs(jobs, jobs, available | {"tmpdir": "tmp"}, {})
    for job in jobs:
        together = [job, *(other for other in selected if other.priority > job.priority)]
        fits = all(sum(each.scheduler_resources[name] for each in together) <= available[name] for name in available)
        assert (job in selected) == fits
