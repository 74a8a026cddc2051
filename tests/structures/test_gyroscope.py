"""A gyroscope reads the rate of tilt: against a cantilever's closed form, and from a file through to an estimate."""

import numpy as np
import pytest
from helpers import assert_close, case, observe, scores

from vsense.structures.base import Matrices, Structure
from vsense.structures.frames.beam import Beam
from vsense.studies.case import Case

LENGTH = 2.0
STIFFNESS = 2.1e11 * 0.1**4 / 12
TILT_PER_NEWTON = LENGTH**2 / (2 * STIFFNESS)
SECTION = {"area": 0.01, "second_moment": 0.1**4 / 12}
BEAM = {"kind": "beam", "segments": [{"length": LENGTH, **SECTION}], "elements": 4}
FRAME = {
    "kind": "frame",
    "joints": {"foot": [0, 0, 0], "top": [0, 0, LENGTH]},
    "sections": {"bar": SECTION},
    "members": {"mast": {"joints": ["foot", "top"], "section": "bar"}},
    "supports": [{"at": "foot"}],
}
SOLID = {"kind": "solid_cantilever", "size": [0.1, 0.1, LENGTH], "divisions": [1, 1, 16], "poisson_ratio": 0.0}
MODAL = {"kind": "modal", "frequencies": [20.0], "shapes": {"top": [1.0]}}
SLOW = {"kind": "sine", "amplitude": 1000.0, "frequency": 0.02}


def swayed(structure, loaded, gyroscope, **changes):
    """A structure under a force that is far slower than its modes."""
    settings = {
        "structure": {"damping_ratio": 0.5} | structure,
        "inputs": {"push": {"kind": "force", **loaded, "signal": SLOW}},
        "sensors": {"gyro": {"kind": "gyroscope", **gyroscope, "noise": 0.0, "assumed_noise": 1e-6}},
        "record": {"kind": "simulated", "dt": 0.05, "duration": 50.0, "hold": "first"},
        "estimator": {"kind": "augmented", "input_step_std": 1.0},
    }
    return Case.model_validate(settings | changes)


def assert_reads_the_rate(settings, tilt_per_newton=TILT_PER_NEWTON):
    _, samples = observe(settings)
    omega = 2 * np.pi * SLOW["frequency"]
    expected = tilt_per_newton * SLOW["amplitude"] * omega * np.cos(omega * samples.time)
    assert_close(samples.sensors[20:, 0], expected[20:], 0.01)


@pytest.mark.parametrize(
    ("structure", "top"),
    [
        (BEAM, {"at": LENGTH}),
        (BEAM | {"kind": "tower"}, {"at": LENGTH, "heading": 200}),
        ({"kind": "clamped_beam", "length": LENGTH, "section": SECTION}, {"at": LENGTH}),
        (FRAME, {"at": "top", "direction": "y"}),
        (FRAME, {"member": "mast", "at": LENGTH}),
        (SOLID, {"at": "tip"}),
    ],
)
def test_a_cantilevers_tip(structure, top):
    assert_reads_the_rate(swayed(structure, top, top))


def test_a_modal_shape_in_radians():
    structure = MODAL | {"shapes": {"top": [1.0], "slope": [0.7]}}
    assert_reads_the_rate(swayed(structure, {"at": "top"}, {"at": "slope"}), 0.7 / (2 * np.pi * 20.0) ** 2)


@pytest.fixture
def imported(tmp_path):
    """The cantilever as one element, in N, mm and t."""
    length = 1e3 * LENGTH
    pattern = np.array([[12, -6 * length], [-6 * length, 4 * length**2]])
    np.save(tmp_path / "k.npy", 1e6 * STIFFNESS / length**3 * pattern)
    np.save(tmp_path / "m.npy", np.diag([0.05, 1e3]))
    files = {"stiffness": str(tmp_path / "k.npy"), "mass": str(tmp_path / "m.npy")}
    return {"kind": "imported", **files, "labels": ["2:1", "2:5"], "units": "N-mm-t"}


def test_an_imported_rotation_and_no_other_freedom(imported):
    assert_reads_the_rate(swayed(imported, {"at": "2:1"}, {"at": "2:5"}))
    with pytest.raises(ValueError, match="a gyroscope needs a rotation, and '2:1' is not"):
        swayed(imported, {"at": "2:1"}, {"at": "2:1"})


def test_the_benchs_blade_turns_at_the_rate_of_its_tilt():
    """Backward Euler makes each step's rate its difference quotient."""
    changes = {
        "structure": {"kind": "bench", "hub": {"element_size": 0.4}, "hub_modes": 2},
        "sensors": {kind: {"kind": kind, "at": "blade", "noise": 0.0} for kind in ("gyroscope", "tilt")},
        "record": {"kind": "simulated", "dt": 0.01, "duration": 0.3, "start": "static"},
    }
    rate, tilt = observe(case("bench-loads", changes))[1].sensors.T
    assert_close(rate[1:], np.diff(tilt) / 0.01, 1e-3)


@pytest.mark.parametrize(
    ("structure", "at", "message"),
    [
        ({"kind": "chain", "masses": [1.0], "springs": [1.0]}, 1, "a chain has no tilt, and so no gyroscope; choose"),
        (SOLID, [0.05, 0, 1], "on a solid has no tilt"),
        (MODAL, "top", "'top' is also used as a displacement; a gyroscope needs a shape of its own, in rad"),
        ({"kind": f"{__name__}:Buoy"}, 1, "the structure Buoy has no gyroscope; .* `point_kinds`"),
        (BEAM | {"kind": f"{__name__}:ChangedBeam"}, 1, "the structure ChangedBeam has no gyroscope"),
    ],
)
def test_a_structure_without_a_tilt_refuses_it(structure, at, message):
    with pytest.raises(ValueError, match=message):
        swayed(structure, {"at": at}, {"at": at})


class Buoy(Structure):
    """A user's structure that takes whatever it has not heard of for a displacement."""

    def matrices(self):
        return Matrices(np.eye(1), np.array([[1e4]]))

    def row(self, point):
        return np.array([0.25 if point.kind == "tilt" else 1.0])

    def translation(self):
        return np.ones(1)


class ChangedBeam(Beam):
    def row(self, point):
        return super().row(point) * (2 if point.kind == "tilt" else 1)


class RollingBuoy(Buoy):
    point_kinds = ("displacement", "tilt", "gyroscope")

    def row(self, point):
        return np.array([0.25 if point.field == "tilt" else 1.0])


def test_a_users_structure_that_lists_the_kind():
    assert_reads_the_rate(swayed({"kind": f"{__name__}:RollingBuoy"}, {"at": 1}, {"at": 1}), 0.25 / 1e4)


@pytest.mark.parametrize("estimator", [{"kind": "latent_force"}, {"kind": "modal_expansion"}])
def test_a_file_in_degrees_per_second_gives_the_displacement(tmp_path, estimator):
    """The file holds the closed form of one mode under two tones."""
    time = 0.01 * np.arange(4000)
    omega = 2 * np.pi * np.array([0.6, 1.7])
    amplitudes = 1 / ((2 * np.pi) ** 2 - omega**2 + 2j * 0.05 * 2 * np.pi * omega)
    tones = amplitudes * np.exp(1j * np.outer(time, omega))
    columns = [time, np.degrees(0.7 * (tones @ (1j * omega)).real), tones.sum(axis=1).real]
    header = "time [s],gyro [deg/s],sway [m]"
    np.savetxt(tmp_path / "log.csv", np.column_stack(columns), delimiter=",", header=header, comments="")
    shapes = {"top": [1.0], "slope": [0.7]}
    settings = {
        "structure": {"kind": "modal", "frequencies": [1.0], "shapes": shapes, "damping_ratio": 0.05},
        "inputs": {"push": {"kind": "force", "at": "top"}},
        "sensors": {"gyro": {"kind": "gyroscope", "at": "slope", "channel": "gyro", "noise": 1e-4}},
        "targets": {"sway": {"kind": "displacement", "at": "top", "channel": "sway"}},
        "record": {"kind": "measured", "file": str(tmp_path / "log.csv")},
        "estimator": estimator,
    }
    assert scores(Case.model_validate(settings))["nrmse"]["sway"] < 0.05


def test_it_improves_a_simulated_estimate():
    top = {"at": LENGTH}
    gauge = {"gauge": {"kind": "moment", "at": 0.0, "noise_ratio": 0.3}}
    gyro = {"gyro": {"kind": "gyroscope", **top, "noise_ratio": 0.01}}
    changes = {
        "inputs": {"push": {"kind": "force", **top, "signal": {"kind": "matern", "std": 100.0, "time_scale": 0.05}}},
        "targets": {"sway": {"kind": "displacement", **top}},
        "record": {"kind": "simulated", "dt": 0.001, "duration": 3.0},
        "estimator": {"kind": "latent_force"},
    }
    beam = BEAM | {"damping_ratio": 0.02}
    alone = scores(swayed(beam, top, top, sensors=gauge, **changes))
    both = scores(swayed(beam, top, top, sensors=gauge | gyro, **changes))
    assert both["nrmse"]["sway"] < 0.3 * alone["nrmse"]["sway"]
