"""The predicted error and the fatigue load's interval, in the page's summary and in tables."""

import numpy as np
import pytest
from made_up import faults_of, made_up_cube, texts_of
from scipy import signal

import vsense
from vsense.report.base import Output, View
from vsense.report.summary import summary_of

LOAD = ["Damage-equivalent load (MPa)", "Its 95 % interval (MPa)"]


def cube_of(nrmse, axes=None, **variables):
    """Two layouts. The second has the lower predicted error, and the first the lower standard deviation."""
    scores = {"predicted_nrmse": [0.3, 0.1], "predicted_std": [1e6, 2e6], "del": 2e6, "del_low": 9e5, "del_high": 4e6}
    cube = made_up_cube(axes or {"layout": ["one", "two"]}, nrmse, targets={"weld": "Pa"}, **scores | variables)
    cube["del"].attrs["conventions"] = "rainflow"
    return cube


def table_of(cube, folder, **keys):
    """The table as the page has it, and the header of its CSV file."""
    view = View.parse(keys)
    output = Output(folder, view.stem)
    view.write(view.selected(cube), output)
    header = (folder / "tables" / f"{view.stem}.csv").read_text().splitlines()[0]
    return output.entries[0]["table"], header.split(",")


def test_the_summary_has_the_predicted_error_beside_the_true_one():
    summary = summary_of(cube_of([0.2, 0.4]))
    assert summary.header == ["Target", "Normalised RMS error", "Predicted normalised error", *LOAD, "Case"]
    assert summary.rows == [["Weld", "0.2", "0.3", "2", "0.9 to 4", "Layout: one"]]


def test_without_a_reference_the_predicted_error_leads():
    cube = cube_of(np.nan)
    assert summary_of(cube).header == ["Target", "Predicted normalised error", *LOAD, "Case"]
    assert vsense.rank(cube)["typical"].to_dict() == {"two": 0.1, "one": 0.3}
    assert "Predicted normalised error" in texts_of(vsense.draw(cube, "lines"))


@pytest.mark.parametrize(("warnings", "shown"), [(["", "large"], "0.3"), (["large", "large"], "0.1 †")])
def test_the_summary_shows_a_flagged_case_only_for_want_of_another(warnings, shown):
    assert summary_of(cube_of(np.nan, warnings=warnings)).rows[0][1] == shown


def test_the_summary_averages_seeds():
    summary = summary_of(cube_of(np.nan, {"record.seed": [0, 1]}, random=["record.seed"]))
    assert summary.rows == [["Weld", "0.2", "2", "0.9 to 4"]]


def test_the_summary_does_not_pick_the_case_without_a_model_error():
    axes = {"layout": ["one", "two"], "model_error.mass": [0.0, 0.1]}
    cube = made_up_cube(axes, [[0.01, 0.9], [0.1, 0.3]])
    assert summary_of(cube).rows == [["Tip", "0.2", "Layout: two"]]


def test_a_cube_without_a_predicted_error_falls_back_on_the_deviation(tmp_path):
    cube = cube_of(np.nan).drop_vars(["predicted_nrmse", "del_low", "del_high"])
    assert summary_of(cube).header == ["Target", "Predicted standard deviation (MPa)", LOAD[0], "Case"]
    assert table_of(cube, tmp_path, kind="table")[1][3:] == ["rmse", "nrmse", "predicted_std", "del", "status"]


@pytest.mark.parametrize("kind", ["table", "fatigue"])
def test_people_get_the_interval_in_one_cell_and_programs_in_two(kind, tmp_path):
    table, csv_header = table_of(cube_of(np.nan), tmp_path, kind=kind)
    assert table["header"][-3:-1] == LOAD
    assert table["rows"][0][-3:-1] == ["2", "0.9 to 4"]
    assert "Normalised RMS error" not in table["header"]
    assert csv_header[-4:-1] == ["del", "del_low", "del_high"]


def test_listed_scores_stay_as_listed(tmp_path):
    table, csv_header = table_of(cube_of(np.nan), tmp_path, kind="table", scores=["nrmse", "del"])
    assert table["header"][2:-1] == ["Normalised RMS error", LOAD[0]]
    assert csv_header[3:-1] == ["nrmse", "del"]


CAMPAIGN = """
    structure: {kind: chain, masses: [1.0], springs: [100.0], damping_ratio: 0.05}
    inputs: {push: {kind: force, at: 1}}
    sensors: {gauge: {kind: displacement, at: 1, channel: gauge, noise_ratio: 0.05}}
    targets: {speed: {kind: velocity, at: 1}}
    record: {kind: measured, file: day-1.csv}
    estimator: {kind: latent_force}
    error_limit: 0.001
    sweep: {record.file: {glob: day-*.csv}}
    keep: [histories]
    report: [{kind: campaign}]
"""


@pytest.mark.usefixtures("forked_runs")
def test_a_campaign_without_a_reference_states_its_predicted_errors(folder):
    time = np.arange(1000) / 50
    for day in 1, 2:
        random = np.random.default_rng(day)
        motion = signal.lsim(([1], [1, 1, 100]), random.standard_normal(time.size), time)[1]
        reading = motion + 0.05 * motion.std() * random.standard_normal(time.size)
        np.savetxt(f"day-{day}.csv", np.c_[time, reading], delimiter=",", header="time,gauge", comments="")
    cube = vsense.run(folder.write("days.yaml", CAMPAIGN))
    predicted = cube["predicted_nrmse"].sel(target="speed").values

    page = (folder.path / "results/days/report.html").read_text()
    assert f"its predicted normalised error is {predicted.min():.2g}" in page
    assert "Of the files that count, 2 had a predicted error above" in page
    assert "does not bear on the totals" not in page
    assert f"Predicted normalised error: {predicted[0]:.3g}" in texts_of(vsense.draw(cube, "history"))

    with_reference = cube.assign(reference=1.1 * cube["estimate"], nrmse=0 * cube["predicted_nrmse"] + 0.0909)
    figure = vsense.draw(with_reference, "history", show="error", window=[0, 5])
    assert any(f"error: 0.0909 (predicted: {predicted[0]:.3g})" in text for text in texts_of(figure))
    assert faults_of(figure) == []
