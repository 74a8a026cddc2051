"""A packed job's cases share one file, and a large cube is assembled in chunks."""

import json
import os
import time
from contextlib import nullcontext
from pathlib import Path

import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from inline import cube_inline, run_inline

import vsense
from vsense.cache.archives import Archives, writing
from vsense.cache.store import Store
from vsense.pipeline import tidy, work
from vsense.pipeline.unfinished import unfinished_name
from vsense.report import loading
from vsense.studies.cube import grid, scores

QUICK = {"report": [], "keep": ["histories"], "record.duration": 0.3}
PACKED = QUICK | {"cases_per_job": 4}
KEY = "a" * 78
FORCED = {"vsense": "forced", "code": "0"}


@pytest.fixture
def study(folder, monkeypatch):
    monkeypatch.setattr(work, "LEAST_ARCHIVED", 4)
    return folder.copy("sdof.yaml")


def archives():
    return sorted(Path("results/.cache/archives").iterdir())


def loose():
    return list(Path("results/.cache/cases").rglob("*.npz"))


@settings(max_examples=25)
@given(st.lists(st.dictionaries(st.from_regex("[ab]{8}[a-c]{0,3}", fullmatch=True), st.binary()), max_size=3))
def test_every_member_is_found_as_it_was_written(tmp_path_factory, contents):
    folder = tmp_path_factory.mktemp("archives")
    for members in contents:
        with writing(folder) as archive:
            for name, content in members.items():
                archive.add(name, content, is_plain=len(content) > 1)
    written = [pair for members in contents for pair in members.items()]
    found = Archives(folder)
    assert sorted((member.name, member.read()) for member in found) == sorted(written)
    for prefix, _ in written:
        read = [(member.name, member.read(), member.is_plain) for member in found.starting_with(prefix)]
        assert sorted(read) == sorted((name, data, len(data) > 1) for name, data in written if name.startswith(prefix))


def test_packed_cases_give_the_same_cube_and_counts_as_single_ones(study):
    flagged = {"error_limit": 1e-3, "sweep": {"model_error.mass": [0.0, 0.05, 0.1], "error_limit": [1e-9, 1e3, 2e3]}}
    single = run_inline(study, overrides=QUICK | flagged, results="single")
    packed = run_inline(study, overrides=PACKED | flagged)
    assert (len(archives()), len(loose())) == (2, 1)
    assert 0 < packed.flagged == single.flagged < 9
    xr.testing.assert_equal(vsense.open_cube("sdof"), vsense.open_cube("sdof", results="single"))
    again = run_inline(study, overrides=PACKED | flagged)
    assert (again.computed, again.cached, again.warnings) == (0, 9, single.warnings)


def test_a_cut_archive_loses_only_its_own_cases(study):
    run_inline(study, overrides=PACKED)
    archives()[0].write_bytes(archives()[0].read_bytes()[:-3])
    assert run_inline(study, overrides=PACKED).computed == 4


def test_a_killed_job_leaves_no_archive_and_the_finished_ones_stay(study, monkeypatch, folder):
    run_case = work.run_case
    calls = []

    def killed_at_the_seventh(*arguments):
        calls.append(1)
        if len(calls) == 7:
            raise KeyboardInterrupt
        return run_case(*arguments)

    monkeypatch.setattr(work, "run_case", killed_at_the_seventh)
    with pytest.raises(KeyboardInterrupt):
        run_inline(study, overrides=PACKED)
    assert len(archives()) == 1
    assert run_inline(study, overrides=PACKED).computed == 5


@pytest.mark.parametrize(("first", "second"), [(QUICK, PACKED), (PACKED, QUICK), (PACKED, PACKED)])
def test_a_forced_case_replaces_the_earlier_one_wherever_either_lies(study, monkeypatch, first, second):
    run_inline(study, overrides=first, cube=False)
    monkeypatch.setattr(work, "_versions", lambda: FORCED)
    assert run_inline(study, overrides=second, force=True, cube=False).computed == 9
    assert json.loads(cube_inline(study, overrides=second).attrs["versions"]) == FORCED


def stored(root, name, run, packed=True, forced=False):
    """Store a case that tells which run it is from, later than all before it."""
    time.sleep(0.02)
    store = Store(root, cases_since=int(forced))
    with store.archiving() if packed else nullcontext(store) as store:
        store.put(name, {}, {"status": "ok", "warnings": [], "run": run})


def run_found(root):
    store = Store(root)
    return store.header(store.find_case(KEY, []))["run"]


def test_a_forced_case_wins_over_an_older_file_that_keeps_more(tmp_path):
    stored(tmp_path, Store.case(KEY, ["histories"]), "first", packed=False)
    stored(tmp_path, Store.case(KEY, []), "forced", forced=True)
    assert run_found(tmp_path) == "forced"


def test_a_forced_case_wins_in_a_copy_with_other_file_times(tmp_path):
    stored(tmp_path, Store.case(KEY, []), "first")
    stored(tmp_path, Store.case(KEY, []), "forced", forced=True)
    for seconds, member in enumerate(Store(tmp_path).archived):
        os.utime(member.archive, (seconds, seconds))
    assert run_found(tmp_path) == "forced"


def test_cleaning_an_archive_makes_its_cases_no_newer(tmp_path):
    with Store(tmp_path).archiving() as store:
        for key in KEY, "b" * 78:
            store.put(Store.case(key, ["histories"]), {}, {"status": "ok", "warnings": [], "run": "first"})
    stored(tmp_path, Store.case(KEY, []), "forced", forced=True)
    tidy.remove(tidy.Leftovers({}, {"b" * 78 + "-histories.npz": 0}), Store(tmp_path))
    assert len(Store(tmp_path).archived) == 2
    assert run_found(tmp_path) == "forced"


def test_an_archived_stand_in_replaces_that_of_an_earlier_run(tmp_path):
    name = unfinished_name(Store.case(KEY, []))
    stored(tmp_path, name, "first", packed=False)
    stored(tmp_path, name, "second")
    assert Store(tmp_path).header(name)["run"] == "second"


def test_a_cube_in_chunks_is_the_one_from_memory_and_draws_the_same_tables(study, monkeypatch):
    views = [{"kind": "table"}]
    overrides = QUICK | {"exclude": [{"model_error.mass": 0.05, "model_error.stiffness": 0.1}], "report": views}
    whole = cube_inline(study, overrides, results="whole")
    monkeypatch.setattr(grid, "CHUNK_CASES", 2)
    monkeypatch.setattr(scores, "CHUNK_CASES", 2)
    monkeypatch.setattr(loading, "MOST_VALUES", 2)
    xr.testing.assert_identical(cube_inline(study, overrides), whole)
    assert vsense.open_cube("sdof")["nrmse"].data.chunksize == (1, 2, 2)
    tables = [
        {path.name: path.read_text() for path in Path(results, "sdof/tables").iterdir()}
        for results in ("whole", "results")
    ]
    assert tables[0] == tables[1] != {}
