"""Structures from users' matrices, modes and OpenFAST files; and modes from their records."""

import numpy as np
import pytest
from helpers import case, observe, parsed, scores
from scipy import io, sparse

import vsense
from vsense.structures.base import Structure
from vsense.structures.modes import solve_modes

CHAIN = case("example").structure
M, K, _ = CHAIN.matrices()
AMBIENT = {"inputs.force.signal": {"kind": "white", "std": 50.0}, "record.duration": 600.0, "record.dt": 0.02}
AMBIENT |= {"sensors": {f"a{i}": {"kind": "acceleration", "at": i, "noise_ratio": 0.02} for i in (1, 2, 3)}}


def hertz(**keys):
    return solve_modes(Structure.parse(keys)).omega / (2 * np.pi)


@pytest.mark.parametrize("suffix", ["mtx", "mat", "npy", "npz"])
def test_imported_matrices_estimate_as_the_chain_does(tmp_path, suffix):
    savers = {"mtx": lambda p, m: io.mmwrite(p, sparse.coo_array(m)), "mat": lambda p, m: io.savemat(p, {"matrix": m})}
    savers |= {"npy": np.save, "npz": lambda p, m: sparse.save_npz(p, sparse.csr_array(m))}
    files = {name: str(tmp_path / f"{name}.{suffix}") for name in ("mass", "stiffness")}
    savers[suffix](files["mass"], M), savers[suffix](files["stiffness"], K)
    structure = {"kind": "imported", **files, "damping_ratio": 0.02, "outputs": {"mid": {"2": 1.0}}}
    found = scores(case("example", {"structure": structure, "targets.middle.at": "mid"}))
    assert found["rmse"] == pytest.approx(scores(case("example"))["rmse"], rel=1e-6)


def test_a_modal_model_estimates_as_the_chain_does():
    omega, shapes, _ = solve_modes(CHAIN)
    structure = {"kind": "modal", "frequencies": (omega / (2 * np.pi)).tolist(), "damping_ratio": 0.02}
    structure |= {"shapes": {str(i): (3 * row).tolist() for i, row in enumerate(shapes, 1)}, "modal_masses": [9.0] * 3}
    assert scores(case("example", {"structure": structure}))["rmse"] == pytest.approx(
        scores(case("example"))["rmse"], rel=1e-6
    )


def test_the_op4_pair(data):
    path = str(data / "formats/op4/inboard_mk.op4")
    found = hertz(kind="imported", mass=path, stiffness=path, free=True)
    assert found[:9] == pytest.approx([0] * 6 + [47.927, 47.986, 53.274], abs=1e-3)
    assert not np.get_printoptions()["legacy"]


def test_abaqus_matrices_have_labels_and_six_rigid_modes(data):
    files = {
        key: str(data / f"formats/abaqus-mtx/model_{name}1.mtx")
        for key, name in [("mass", "MASS"), ("stiffness", "STIF")]
    }
    assert (hertz(kind="imported", **files, free=True) == 0).sum() == 6
    assert hertz(kind="imported", **files, fixed=[f"1:{i}" for i in range(1, 7)]).min() > 0


def test_subdyn_and_elastodyn_tables(data):
    pile = str(data / "oc3-monopile/NRELOffshrBsline5MW_OC3Monopile_SubDyn.dat")
    assert hertz(kind="subdyn", file=pile, theory="timoshenko", divisions=3)[0] == pytest.approx(6.073, rel=0.01)
    old, new = (
        hertz(kind="subdyn", file=str(data / f"oc4-jacket/{part}NRELOffshrBsline5MW_OC4Jacket_SubDyn.dat"), modes=3)
        for part in ("fast8/", "")
    )
    assert old == pytest.approx(new, rel=1e-3)
    assert solve_modes(case("oc4-jacket").structure).omega[0] / (2 * np.pi) == pytest.approx(0.32, rel=0.05)


@pytest.mark.parametrize("method", ["subspace", "decomposition"])
def test_identification_finds_the_modes_and_flags_a_harmonic(method):
    rotor = {"rotor": {"kind": "force", "at": 1, "signal": {"kind": "sine", "amplitude": 100.0, "frequency": 4.0}}}
    _, samples = observe(case("example", AMBIENT | {"loads": rotor}))
    peaks = vsense.ModalAnalysis(method=method, band=[0.5, 12.0], resolution=0.04).identify(samples.sensors, samples.dt)
    omega, shapes, _ = solve_modes(CHAIN)
    assert peaks.frequency[peaks.harmonic] == pytest.approx([4.0], rel=0.01)
    assert peaks.frequency[~peaks.harmonic] == pytest.approx(omega / (2 * np.pi), rel=0.015)
    assert peaks.damping_ratio[~peaks.harmonic] == pytest.approx([0.02] * 3, rel=0.5)
    for found, shape in zip(peaks.shapes.T[~peaks.harmonic], shapes.T, strict=True):
        assert (found @ shape) ** 2 > {"subspace": 0.99, "decomposition": 0.95}[method] * (found @ found) * (
            shape @ shape
        )


@pytest.mark.parametrize("update", [["frequencies", "damping"], ["spring_1", "spring_2", "spring_3"]])
def test_identification_measures_a_model_error_and_removes_it(update):
    wrong = {"model_error.stiffness": 0.21, "identification": {"band": [0.5, 12.0], "update": update}}
    found = scores(case("example", AMBIENT | wrong | {"estimator.drift_cutoff": 0.2}), ["curves"])
    assert found["frequency_error"][np.isfinite(found["peak_mode"])] == pytest.approx([0.1] * 3, abs=0.01)
    assert found["natural_frequency"] == pytest.approx(solve_modes(CHAIN).omega / (2 * np.pi), rel=0.01)


IDENTIFIED = """
structure: {kind: identified}
sensors:
  rate: {kind: gyroscope, at: top, channel: rate}
  lean: {kind: tilt, at: top, channel: lean}
targets: {slope: {kind: tilt, at: top}}
record: {kind: measured, file: logger.csv}
identification: {}
estimator: {kind: kalman}
"""


def test_a_gyroscope_shares_its_identified_shape_with_a_tilt_and_with_nothing_else(tmp_path):
    (tmp_path / "logger.csv").write_text("time,rate,lean\n0,0,0\n1,1,1\n")
    assert list(parsed(IDENTIFIED, str(tmp_path)).sensors) == ["lean", "rate"]
    with pytest.raises(ValueError, match="a name of its own"):
        parsed(IDENTIFIED, str(tmp_path), **{"sensors.rate.kind": "velocity"})


def test_a_left_out_sensor_is_scored_as_a_target_would_be():
    third = {"kind": "displacement", "at": 2, "noise": 1e-4}
    found = scores(case("example", {"sensors.third": third, "leave_out": "third"}))
    assert found["nrmse"]["left_out"] == pytest.approx(scores(case("example"))["nrmse"]["middle"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["identification={band: [3, 1]}"], "lower edge"),
        (["structure={kind: identified}"], "needs the study's `identification`"),
        (["structure={kind: identified}", "identification={}"], "needs a measured record"),
        (["identification={update: [spring_9]}"], "no parameter 'spring_9'"),
    ],
)
def test_a_bad_identification_is_refused(folder, changes, message):
    assert message in folder.vsense("check", "example", *(word for c in changes for word in ("--set", c)), status=2)
