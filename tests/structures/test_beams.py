"""Beams and frames against closed forms and the recomputed values of the source documents."""

import numpy as np
import pytest
from helpers import case, observe, scores

from vsense import InputError, diagnose
from vsense.loads.distributed import Distributed
from vsense.structures.base import Structure
from vsense.structures.model_error import ModelError
from vsense.structures.modes import solve_modes, static_solver
from vsense.structures.point import Point

EI, MASS, LENGTH = 2e9, 500.0, 20.0
UNIFORM = {"length": LENGTH, "bending_stiffness": EI, "mass_per_length": MASS}
CANTILEVER = 1.875104068711961**2 * np.sqrt(EI / MASS) / LENGTH**2 / (2 * np.pi)


def beam(**keys):
    return Structure.parse({"kind": "beam", "segments": [UNIFORM], **keys})


def hertz(structure, count=3, **error):
    return solve_modes(structure, ModelError(**error)).omega[:count] / (2 * np.pi)


def static(structure, load, kind, **place):
    return structure.row(Point(kind=kind, **place)) @ static_solver(structure, ModelError())(load)


@pytest.mark.parametrize(("wall", "expected"), [(0.03, [0.2480, 2.3728, 7.3753]), (0.06, [0.3134, 2.4693, 7.4772])])
def test_the_monopiles_frequencies_in_closed_form_and_by_elements(wall, expected):
    exact = case("monopile-layout", {"structure.section.thickness": wall}).structure
    assert hertz(exact) == pytest.approx(expected, abs=6e-5)
    tube = {"length": 107.6, "diameter": 6.0, "thickness": wall, "density": 8500.0}
    assert hertz(beam(segments=[tube], masses=[{"at": 107.6, "mass": 4e5}])) == pytest.approx(expected, abs=1e-4)


def test_only_the_top_two_accelerometers_have_no_unstable_zero():
    short = {"record.duration": 0.1, "inputs.thrust.signal": {"kind": "white", "std": 1.0}}
    heights, short["structure.section.thickness"] = 10.76 * np.arange(1, 11), 0.06
    zeros = [
        diagnose(observe(case("monopile-modes", short | {"sensors.accel.at": round(float(at), 2)}))[0]).largest_zero
        for at in heights
    ]
    assert [zero > 1 + 1e-6 for zero in zeros] == [True] * 8 + [False] * 2
    assert zeros[7] == pytest.approx(1.00015, abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "expected", "tolerance"),
    [
        ({}, [42.80, 154.56, 277.50], 0.011),
        ({"structure.calibrate": None}, [45.09, 162.84, 292.37], 0.011),
        ({"structure.calibrate": None, "structure.theory": "shear_flexible"}, [44.4, 155.4, 265.9], 0.06),
    ],
)
def test_the_laboratory_beam(changes, expected, tolerance):
    assert hertz(case("beam-impacts", changes).structure) == pytest.approx(expected, abs=tolerance)


def test_wishart_spread_and_bias():
    structure = case("beam-impacts").structure
    drawn = [hertz(structure, mass_dispersion=0.1, stiffness_dispersion=0.1, seed=seed) for seed in range(250)]
    ratios = np.array(drawn) / hertz(structure)
    assert ratios.std(axis=0) == pytest.approx([0.0197, 0.0200, 0.0195], rel=0.15)
    assert ratios.mean() == pytest.approx(0.986, abs=0.005)


def test_euler_bernoulli_elements_converge_at_fourth_order():
    errors = [hertz(beam(elements=count), 1)[0] / CANTILEVER - 1 for count in (4, 8, 16)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(4, abs=0.1)


def test_timoshenko_elements_converge_at_second_order_to_the_closed_form():
    E, G, rho, area, second, shear, k = 2.1e11, 2.1e11 / 2.6, 7850, 0.1, 0.01, 0.05, np.pi / 3
    middle = rho * area + rho * second * k**2 + rho * area * E * second * k**2 / (G * shear)
    omega = np.sqrt(np.roots([rho**2 * area * second / (G * shear), -middle, E * second * k**4]).min())
    keys = {"theory": "timoshenko", "supports": [{"at": at, "kind": "pinned"} for at in (0.0, 3.0)]}
    keys["segments"] = [{"length": 3.0, "area": area, "second_moment": second, "shear_area": shear}]
    errors = [2 * np.pi * hertz(beam(elements=count, **keys), 1)[0] / omega - 1 for count in (16, 32, 64)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.1)


def test_outputs_between_nodes_under_a_tip_force():
    rod, z = beam(segments=[{"length": LENGTH, "diameter": 1.0}], elements=3), 4.3
    load, stiffness, moment = rod.row(Point(kind="displacement", at=LENGTH)), 2.1e11 * np.pi / 64, LENGTH - z
    expected = {"displacement": z**2 * (3 * LENGTH - z) / 6 / stiffness, "tilt": z * (2 * LENGTH - z) / 2 / stiffness}
    expected |= {"moment": moment, "strain": moment / 2 / stiffness, "stress": moment * 32 / np.pi}
    assert {kind: static(rod, load, kind, at=z) for kind in expected} == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_distributed_load_and_soil_springs():
    load, turning = Distributed(span=[0.0, LENGTH]), 1e9
    sprung = beam(supports=[{"at": 0.0, "kind": "springs", "stiffness": 1e7, "rotational_stiffness": turning}])
    expected = LENGTH**4 / (8 * EI) + LENGTH / 1e7 + LENGTH**3 / 2 / turning
    assert static(sprung, load.vector(sprung), "displacement", at=LENGTH) == pytest.approx(expected, rel=1e-6)


def test_gravity_buckles_a_column_at_greenhills_load():
    critical = 7.8373 * EI / (MASS * LENGTH**3)
    assert hertz(beam(gravity=0.99 * critical), 1)[0] == pytest.approx(CANTILEVER * np.sqrt(0.01), rel=0.05)
    with pytest.raises(InputError, match="buckle"):
        hertz(beam(gravity=1.001 * critical))


def test_water_adds_the_displaced_mass():
    wet = beam(segments=[UNIFORM | {"diameter": 1.0}], water={"level": LENGTH})
    assert hertz(wet, 1)[0] == pytest.approx(CANTILEVER * np.sqrt(MASS / (MASS + 1025 * np.pi / 4)), rel=1e-6)


def test_a_frame_bends_twists_and_stretches_as_castigliano_says():
    a, b, area, second = 3.0, 2.0, np.pi / 4 * 0.2**2, np.pi / 64 * 0.2**4
    frame = Structure.parse(
        {
            "kind": "frame",
            "joints": {"foot": [0, 0, 0], "knee": [0, 0, a], "end": [b, 0, a]},
            "sections": {"rod": {"diameter": 0.2}},
            "members": {
                n: {"joints": j, "section": "rod"} for n, j in [("post", ["foot", "knee"]), ("arm", ["knee", "end"])]
            },
            "supports": [{"at": "foot"}],
        }
    )
    across, up = (frame.row(Point(kind="displacement", at="end", direction=way)) for way in "yz")
    expected = ((a**3 + b**3) / 3 + 1.3 * a * b**2) / (2.1e11 * second)
    assert static(frame, across, "displacement", at="end", direction="y") == pytest.approx(expected, rel=1e-8)
    expected = ((b**3 / 3 + a * b**2) / second + a / area) / 2.1e11
    assert static(frame, up, "displacement", at="end", direction="z") == pytest.approx(expected, rel=1e-8)
    assert static(frame, up, "axial_force", member="post", at=1.0) == pytest.approx(1.0)


def test_the_jacket_clamped_and_on_tuned_springs():
    assert hertz(Structure.parse({"kind": "jacket", "modes": 2}), 1)[0] == pytest.approx(0.32, rel=0.05)
    assert hertz(case("jacket-filters").structure, 1)[0] == pytest.approx(0.290, abs=1e-6)


def test_single_frequencies_and_materials_can_be_wrong():
    exact = {"record.duration": 0.1, "score_from": 0.0, "inputs.thrust.signal": {"kind": "white", "std": 1.0}}
    errors = {}, {"frequencies": [0.2, -0.1]}, {"youngs_modulus": 0.21}
    found = [
        scores(case("monopile-time-step", exact | {"model_error": e}), ["curves"])["natural_frequency"] for e in errors
    ]
    assert np.divide(found[1:], found[0]) == pytest.approx(np.array([[1.2, 0.9, 1.0], [1.1, 1.1, 1.1]]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("structure.supports=[{at: 0.5, kind: pinned}]", "mechanism"),
        ("structure.segments.0.area=0", "greater than 0"),
        ("structure.modes=500", "more than the 64 degrees of freedom"),
        ("sensors.accel.at=4.5", "off the structure"),
    ],
)
def test_a_bad_structure_is_refused_before_anything_runs(folder, change, message):
    assert message in folder.vsense("run", "beam-wishart", "--set", change, status=2)
    assert not list(folder.path.rglob("*.npz"))


def test_the_hanko_stand_in_moves_as_published():
    assert np.abs(observe(case("hanko-ice"))[1].reference[-2000:, 0]).max() == pytest.approx(0.4, rel=0.05)
