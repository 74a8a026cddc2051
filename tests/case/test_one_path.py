"""Every estimator goes through every check that applies to it, and keeps what it can, whole or in blocks."""

import numpy as np
import pandas as pd
import pytest
from helpers import STUDIES, parsed

import vsense
from vsense.case.run import rehearse_case, run_case
from vsense.studies.study import Study

PATHS = STUDIES / "paths"
SAMPLES = 1500
STUDY = """
structure: {kind: chain, masses: [10.0, 10.0, 8.0], springs: [9000.0, 8000.0, 7000.0], damping_ratio: 0.02}
inputs: {force: {kind: force, at: 3}}
sensors:
  d1: {kind: displacement, at: 1, channel: d1, noise_ratio: 0.01}
  d3: {kind: displacement, at: 3, channel: d3, noise_ratio: 0.01}
  a1: {kind: acceleration, at: 1, channel: a1, noise_ratio: 0.01}
  a3: {kind: acceleration, at: 3, channel: a3, noise_ratio: 0.01}
targets: {d2: {kind: displacement, at: 2, channel: d2}}
record: {kind: measured, file: record.csv}
"""
SETTINGS = {
    "kalman": {"input_std": 20.0},
    "extended": {"input_step_std": 5.0},
    "unscented": {"input_step_std": 5.0},
    "particle": {"input_step_std": 5.0, "particles": 100},
    "modal_expansion": {"mismatch": 0.2, "bands": [{"up_to": 1.0, "static": ["force"]}, {"modes": [1, 2]}]},
    "regression": {"taps": 11},
}
KEPT = {"histories": "estimate", "fits": "fit_estimate", "states": "modal_estimate", "curves": "transfer"}


def table(path=PATHS / "clean.csv"):
    return pd.read_csv(path).rename(columns=lambda name: name if name.startswith("time") else name.split()[0])


def changed(column, factor):
    return lambda record: record.assign(**{column: factor * record[column]})


def marker(record):
    record.loc[1200, "d1"] = -9999
    return record


def make_case(folder, kind, block, spoil=lambda record: record, **changes):
    spoil(table()[:SAMPLES]).to_csv(folder / "record.csv", index=False)
    settings = {"estimator": {"kind": kind, **SETTINGS.get(kind, {})}, "record.block": block}
    if kind == "dual":
        settings["model_noise"] = {"displacement": 1e-4, "velocity": 1e-4}
    if kind == "regression":
        settings["training"] = {"records": [{"file": str(PATHS / "train" / "a.csv"), "block": None}]}
    noise = "0.1" if kind == "particle" else "0.01"  # Precise sensors take it several resamplings a sample.
    return parsed(STUDY.replace("0.01", noise), folder, **settings | changes)


def codes(result):
    return [finding.code for finding in result.findings]


@pytest.mark.parametrize("block", [None, 1000], ids=["whole", "blocks"])
@pytest.mark.parametrize("kind", vsense.Estimator.kinds)
def test_every_estimator_gets_every_check_and_every_keep(tmp_path, kind, block):
    def case(*spoil, **changes):
        return make_case(tmp_path, kind, block, *spoil, **changes)

    has_model = kind != "regression"
    sound = run_case(case(), KEPT)
    # The dual filter leaves out the coupling of its two halves, so its innovations are larger than it expects.
    usual = ["innovations_large", "error_large"] if kind == "dual" else []
    assert (sound.status, codes(sound)) == ("ok", usual)
    assert sound.scores["nrmse"][0] < 0.25
    assert sound.scores["sensor_disagreement"] < 1

    expected = {"histories"} | ({"fits", "curves", "states"} if has_model else set())
    if kind in ("extended", "unscented", "particle"):
        expected.remove("states")
    assert {part for part, name in KEPT.items() if name in sound.arrays} == expected
    estimate, reference = sound.arrays["estimate"][0], table()["d2"][:SAMPLES]
    assert np.sqrt(np.nanmean((estimate - reference) ** 2)) == pytest.approx(sound.scores["rmse"][0])
    if "fits" in expected:
        gauge = sound.labels["fit_sensor"].index("d3 (m)")
        misfit = np.nanstd(sound.arrays["fit_estimate"][gauge] - table()["d3"][:SAMPLES])
        assert misfit < 2 * sound.scores["rmse"][0] + 0.02 * reference.std()
    if "states" in expected:
        modal = sound.arrays["mode_reading"][-1] @ sound.arrays["modal_estimate"][:3]
        assert np.nanstd(modal - estimate) < 0.02 * reference.std()

    # A reversed sensor is named and turned round: in a run, in a rehearsal, and in the case's baseline.
    reversed_sensor = case(changed("d1", -1), baseline={"score_from": 0.0})
    for result in rehearse_case(reversed_sensor), run_case(reversed_sensor):
        further = [(each.code, each.subjects) for each in result.findings if each.code not in usual]
        assert further == [("sensor_faulty", ("d1",))]
    assert result.scores["nrmse"][0] == pytest.approx(sound.scores["nrmse"][0])
    assert result.scores["deviation"][0] == 0

    # The faults of the record, of a sensor's settings and of the reference are independent, so one case has them all.
    drowned = {"sensors.a1.assumed_noise": 1e4}
    faulty = run_case(case(lambda record: changed("d2", -1)(marker(record)), **drowned))
    assert {"marker", "error_exceeds_signal"} <= set(codes(faulty))
    assert ("noise_exceeds_readings" in codes(faulty)) == has_model

    shift = 0.9 * reference.std()
    shifted = run_case(case(lambda record: record.assign(d2=record["d2"] + shift)))
    assert ("band_misses" in codes(shifted)) == (1.96 * sound.scores["predicted_std"][0] < shift)

    if has_model:
        blind = {"sensors.d1": None, "sensors.d3": None}
        assert "static_load_unseen" in codes(rehearse_case(case(**blind)))


def shared_case(name, folder):
    """One of the small inputs, beside the files that it reads."""
    (folder / "train").mkdir()
    for file, spoil in (
        ("clean", changed("d1", 1)),
        ("reversed_d1", changed("d1", -1)),
        ("reversed_ref", changed("d2", -1)),
    ):
        spoil(table()).to_csv(folder / f"{file}.csv", index=False)
    table(PATHS / "train" / "a.csv").to_csv(folder / "train" / "a.csv", index=False)
    (folder / "study.yaml").write_text((PATHS / f"{name}.yaml").read_text())
    return Study.read(folder / "study.yaml").case(())


def test_a_regression_names_its_reversed_sensor_as_a_filter_does(tmp_path):
    result = run_case(shared_case("regression_sensor", tmp_path))
    assert result.warnings[0].startswith("By the other sensors and the training, the sensor 'd1' has a reversed sign")
    assert result.scores["nrmse"][0] < 0.002


def test_a_regression_is_held_against_its_reference(tmp_path):
    assert codes(run_case(shared_case("regression_ref", tmp_path))) == ["error_exceeds_signal"]


def test_a_case_does_not_deviate_from_itself(tmp_path):
    assert run_case(shared_case("baseline", tmp_path)).scores["relative_deviation"] == [0, 0]


def test_the_states_of_a_model_with_tuned_modes_are_kept(tmp_path):
    result = run_case(shared_case("states", tmp_path), ["states"])
    assert result.scores["tuned_mode_shift"] > 0.05
    assert np.isfinite(result.arrays["modal_estimate"]).all()
    assert result.arrays["modal_estimate"].shape == (6, 3000)


def test_a_deviation_adds_up_over_blocks(tmp_path):
    other = {"baseline": {"model_error.stiffness": 0.1}, "score_from": 11.0}
    whole, blocks = (run_case(make_case(tmp_path, "kalman", block, **other)) for block in (None, 1000))
    assert blocks.scores["relative_deviation"] == pytest.approx(whole.scores["relative_deviation"], rel=0.02)
    assert whole.scores["relative_deviation"][0] > 1e-3


def test_training_on_the_scored_seed_is_refused_and_on_another_is_not():
    study = Study.read(PATHS / "leak.yaml")
    with pytest.raises(vsense.InputError, match="this record is scored"):
        study.case((0,))
    assert run_case(study.case((1,))).scores["nrmse"][0] == pytest.approx(0.80, abs=0.01)


@pytest.mark.parametrize(
    "learning",
    [
        {"estimator": {"kind": "regression", "taps": 1}, "training": {"records": [{"file": "export.csv"}]}},
        {"identification": {"record": {"file": "export.csv"}, "with_targets": True}},
    ],
    ids=["training", "identification"],
)
@pytest.mark.parametrize(("first", "refused"), [(1000, True), (SAMPLES, False)])
def test_learning_from_another_file_that_repeats_scored_samples_is_refused(tmp_path, learning, first, refused):
    (table()[first:] + 1e-3).to_csv(tmp_path / "export.csv", index=False, float_format="%.9g")
    case = make_case(tmp_path, "kalman", None, **learning)
    if refused:
        with pytest.raises(vsense.InputError, match="samples that are scored too, such as those at 10 s"):
            run_case(case)
    else:
        assert run_case(case).status == "ok"


def test_a_fault_in_a_training_target_is_a_doubt(tmp_path):
    training = table(PATHS / "train" / "a.csv")
    training.loc[700, "d2"] = -9999
    training.to_csv(tmp_path / "training.csv", index=False)
    case = make_case(tmp_path, "regression", None, training={"records": [{"file": "training.csv"}]})
    first = run_case(case).findings[0]
    assert (first.code, first.subjects, first.severity) == ("training_faulty", ("d2",), "doubt")


@pytest.mark.parametrize("block", [None, 1000])
def test_a_regression_that_loses_a_sensor_says_so_and_counts_no_cycles(tmp_path, block):
    def cut(record):
        record.loc[800:, "d1"] = np.nan
        return record

    result = run_case(make_case(tmp_path, "regression", block, cut))
    assert codes(result) == ["estimate_incomplete"]
    assert np.isnan(result.scores["del"][0])


@pytest.mark.parametrize("block", [None, 1000])
def test_eight_missing_samples_leave_a_regression_its_fatigue(tmp_path, block):
    def cut(record):
        record.loc[800:807, "d1"] = np.nan
        return record

    whole = run_case(make_case(tmp_path, "regression", block))
    result = run_case(make_case(tmp_path, "regression", block, cut))
    assert "estimate_incomplete" not in codes(result)
    assert result.scores["del"][0] == pytest.approx(whole.scores["del"][0], rel=0.01)


def test_a_doubt_about_the_baseline_alone_is_passed_on(tmp_path):
    blind = {"sensors.d1": None, "sensors.d3": None}
    (warning,) = run_case(make_case(tmp_path, "latent_force", None, baseline=blind)).warnings
    assert "baseline that is in doubt itself (static_load_unseen)" in warning


def test_a_replay_passes_over_a_sensor_that_is_left_out(tmp_path):
    result = run_case(make_case(tmp_path, "latent_force", None, changed("d1", 1000), replay={}))
    assert result.warnings[0].endswith("The estimate does without it.")
    assert result.scores["replay_error"] < 0.5


def test_what_every_block_shows_is_reported_once(tmp_path):
    def stronger(record):
        return record.assign(a1=10 * record["a1"])

    assert codes(run_case(make_case(tmp_path, "regression", 1000, stronger))).count("extrapolation") == 1
    (finding,) = run_case(make_case(tmp_path, "kalman", 1000, changed("d1", -1))).findings
    assert finding.values["span"] == pytest.approx([0, 14.99])
