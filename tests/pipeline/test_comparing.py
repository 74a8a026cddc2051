"""`vsense compare`."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from inline import cube_inline

import vsense
from vsense.cli.main import main
from vsense.pipeline import comparing

INPUT = Path(__file__).parents[1] / "inputs/sdof.yaml"
MASSES = {"model_error.mass": [0.0, 0.05, 0.1]}


@pytest.fixture
def compared(tmp_path, monkeypatch, capsys):
    """Runs the study with two sets of overrides, and gives both cubes and the comparison's lines."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(INPUT, "sdof.yaml")

    def run(first, second, *options):
        common = {"record.duration": 0.5, "report": [], "sweep": MASSES}
        cubes = [cube_inline("sdof.yaml", common | first, "before"), cube_inline("sdof.yaml", common | second)]
        assert main(["compare", "before/sdof", "sdof", *options]) == 0
        return *cubes, [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return run


def starting(lines, start):
    (line,) = (line for line in lines if line.startswith(start))
    return line


def test_equal_runs_do_not_differ(compared):
    *_, lines = compared({}, {"title": "Another"})
    assert {"The settings are the same.", "3 pairs of cases correspond.", "No score moved."} <= set(lines)


def test_cases_are_paired_by_value_and_not_by_position(compared):
    first, second, lines = compared(
        {}, {"sweep": {"model_error.mass": [0.2, 0.1, 0.0]}, "sensors.gauge.noise": 0.004}, "--all"
    )
    assert "sensors.gauge.noise 0.001 0.004" in lines
    assert not [line for line in lines if line.startswith("model_error.mass ")]
    old, new = (cube["nrmse"].sel({"target": "tip", "model_error.mass": [0.0, 0.1]}).values for cube in (first, second))
    changes = 100 * (new / old - 1)
    largest = np.argmax(np.abs(changes))
    row = starting(lines, "nrmse tip")
    assert row.startswith(f"nrmse tip {np.median(old):.3g} {np.median(new):.3g}")
    assert row.endswith(f"2 of 2 {changes[largest]:+.3g} % at {['0', '0.1'][largest]}")
    assert starting(lines, "rmse tip")
    assert not [line for line in lines if line.startswith("reference_del")]


def test_an_axis_of_one_study_is_taken_at_the_value_of_the_other(compared):
    *_, lines = compared({}, {"sweep": {}, "model_error.mass": 0.05})
    assert {"model_error.mass swept 0.05", "1 pair of cases corresponds.", "No score moved."} <= set(lines)


def test_cases_that_stop_working_are_counted(compared):
    *_, lines = compared({}, {"sensors.accel.kind": "velocity"})
    assert "status 'ok' became 'not directly invertible' in 3" in lines


def test_other_draws_are_not_paired(compared):
    def sample(seed):
        return {"sweep": {"draw": {"sample": {"model_error.mass": {"uniform": [0, 0.1]}}, "count": 2, "seed": seed}}}

    first, second, lines = compared(sample(0), sample(1))
    assert starting(lines, "No cases correspond")
    old, new = (cube["nrmse"].sel(target="tip").median().item() for cube in (first, second))
    assert starting(lines, f"nrmse tip {old:.3g} {new:.3g}")


def test_a_data_file_that_changed_between_the_runs_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(INPUT, "sdof.yaml")
    signal = {"kind": "file", "file": "force.csv", "channel": "force"}
    changes = {"record.duration": 0.5, "report": [], "sweep": {}, "inputs.force.signal": signal}
    for results, peak in ("before", 20), ("same", 20), ("after", 30):
        Path("force.csv").write_text(f"time [s],force [N]\n0,0\n0.3,{peak}\n0.6,0\n")
        cube_inline("sdof.yaml", changes, results)

    def printed(other):
        assert main(["compare", "before/sdof", other]) == 0
        return " ".join(capsys.readouterr().out.split())

    assert "files changed" not in printed("same/sdof")
    assert f"The settings are the same. These files changed between the runs: {tmp_path}/force.csv." in printed(
        "after/sdof"
    )


def test_another_folders_missing_cube_is_not_replaced_by_this_ones(compared, capsys):
    compared({}, {})
    assert main(["compare", "elsewhere/sdof", "sdof"]) == 2
    assert "elsewhere/sdof/cube.zarr: there is no cube here" in capsys.readouterr().err


def test_a_section_is_listed_by_its_worst_heading():
    names = np.array(["tip", "weld_000", "weld_090"], np.dtypes.StringDType())
    coordinates = {"target": names, "target_section": ("target", ["", "weld", "weld"])}
    cube = xr.Dataset({"del": (("file", "target"), [[9.0, 3.0, 2.0], [9.0, 1.0, 4.0]])}, coordinates)
    assert comparing._lesser_headings(cube) == {"weld_000"}


def test_a_folder_of_results_never_stands_for_its_namesake_in_the_usual_one(compared):
    before, usual, _ = compared({}, {"sensors.gauge.noise": 0.004})
    assert not before["nrmse"].equals(usual["nrmse"])
    for given in "before/sdof", "before/sdof/cube.zarr", Path("before/sdof").absolute():
        assert vsense.open_cube(given)["nrmse"].equals(before["nrmse"])
    for given in "sdof", "results/sdof", Path("sdof.yaml").absolute(), Path("sdof").absolute():
        assert vsense.open_cube(given)["nrmse"].equals(usual["nrmse"])
    assert vsense.write_report("before/sdof") == Path("before/sdof/report.html").absolute()
    with pytest.raises(vsense.InputError, match="mistyped"):
        vsense.open_cube("mistyped/sdof")
