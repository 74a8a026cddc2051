"""Supports that move differently, against beam theory."""

import numpy as np
import pytest
from helpers import assert_close, observe

from vsense import InputError
from vsense.loads.base import Load
from vsense.records.setup import forces
from vsense.structures.base import Structure
from vsense.structures.modes import solve_modes
from vsense.structures.parametric import ParametricModel
from vsense.structures.plant import Plant
from vsense.structures.point import Point
from vsense.studies.case import Case

L, MASS, EI = 30.0, 8000.0, 2.52e10
SECTION = {"mass_per_length": MASS, "bending_stiffness": EI}
SPAN = {"kind": "deck", "segments": [{"length": L, **SECTION}], "elements": 20, "damping_ratio": 0.05}
TWO_SPANS = SPAN | {"segments": [{"length": 2 * L, **SECTION}], "supports": [{"at": at} for at in (0.0, L, 2 * L)]}
PORTAL = {
    "kind": "frame",
    "joints": {"a": [0.0, 0.0, 0.0], "b": [0.0, 0.0, 5.0], "c": [8.0, 0.0, 5.0], "d": [8.0, 0.0, 0.0]},
    "sections": {"tube": {"diameter": 0.3, "thickness": 0.01}},
    "members": {name: {"joints": list(name), "section": "tube"} for name in ("ab", "bc", "cd")},
    "supports": [{"at": "a"}, {"at": "d", "springs": {"x": 1e6}}],
    "damping_ratio": 0.02,
}
SHAKING = {"kind": "matern", "std": 1.0, "time_scale": 0.1}


def up(kind, at):
    return {"kind": kind, "at": at, "direction": "z"}


def simulated(structure, load, targets, duration=2.0, dt=0.01):
    targets = dict(zip("abcd", targets, strict=False))
    case = {
        "structure": structure,
        "loads": {"ground": load},
        "sensors": {"gauge": targets["a"] | {"noise_ratio": 0.01}},
        "targets": targets,
        "record": {"kind": "simulated", "dt": dt, "duration": duration, "hold": "first"},
        "estimator": {"kind": "latent_force"},
    }
    return observe(Case.model_validate(case))


def swaying(frequency, **keys):
    signal = {"kind": "sine", "amplitude": 0.01, "frequency": frequency}
    return {"kind": "support_motion", "direction": "z", "quantity": "displacement", "signal": signal, **keys}


@pytest.mark.parametrize("spring", [None, 1e7])
def test_a_pier_that_sinks_slowly_bends_the_deck_as_statics_says(spring):
    pier = {"at": L, "kind": "springs", "stiffness": spring} if spring else {"at": L}
    structure = TWO_SPANS | {"supports": [{"at": 0.0}, pier, {"at": 2 * L}], "modes": 4}
    _, samples = simulated(structure, swaying(0.001, at=L), [up("moment", L), up("displacement", L)], 500.0, 1.0)
    deck_stiffness = 6 * EI / L**3
    lifted = 0.01 * np.sin(0.002 * np.pi * samples.time) / (1 + deck_stiffness / (spring or np.inf))
    assert_close(samples.reference, np.column_stack([-3 * EI / L**2 * lifted, lifted]), 1e-4)


def test_a_calibration_changes_what_a_settlement_takes():
    load = swaying(0.001, at=L)
    nominal = np.pi / (2 * L**2) * np.sqrt(EI / MASS)
    stiffer = TWO_SPANS | {"calibrate": {"frequency": 2 * nominal, "parameter": "youngs_modulus"}}
    moments = [simulated(each, load, [up("moment", L)], 500.0, 1.0)[1].reference for each in (TWO_SPANS, stiffer)]
    assert_close(moments[1], 4 * moments[0], 1e-3)


def shaken_end(x, omega):
    """The deflection and the moment of an undamped simple span whose far end moves by a unit amplitude."""
    k = (MASS * omega**2 / EI) ** 0.25
    wave, decay = np.sin(k * x) / np.sin(k * L), np.sinh(k * x) / np.sinh(k * L)
    return (wave + decay) / 2, EI * k**2 * (decay - wave) / 2


def test_one_end_that_shakes_gives_the_exact_steady_state():
    omega = 2 * np.pi * 2.0
    targets = [up(kind, 12.0) for kind in ("displacement", "velocity", "acceleration", "moment")]
    _, samples = simulated(SPAN | {"damping_ratio": 0.01}, swaying(2.0, at=L), targets, 40.0, 0.002)
    steady = slice(-2600, -100)
    found = 2j * np.exp(-1j * omega * samples.time[steady]) @ samples.reference[steady] / 2500 / 0.01
    deflection, moment = shaken_end(12.0, omega)
    assert found == pytest.approx([deflection, 1j * omega * deflection, -(omega**2) * deflection, moment], rel=0.025)


def test_a_model_with_free_parameters_reads_the_static_shape_too():
    span, omega = Structure.parse(SPAN), 2 * np.pi * 2.0
    patterns = forces(span, [Load.parse(swaying(2.0, at=L))])
    points = [Point(**up("displacement", 12.0))]
    model = ParametricModel(Plant(span, solve_modes(span)), patterns, points, [], 0.01, [False] * 3)
    found = model.response(2.0)[0, 0] @ [1, 1j * omega, -(omega**2)]
    assert abs(found) == pytest.approx(shaken_end(12.0, omega)[0], rel=0.01)


def test_the_estimator_s_modes_know_each_support():
    model, _ = simulated(SPAN | {"elements": 100}, swaying(2.0), [up("acceleration", 12.0), up("moment", 12.0)])
    modes, omega = model.modal_loads, 2 * np.pi * 2.0
    (found,) = modes.support_response(np.zeros(len(modes.omega)), np.array([2.0]))
    for support, x in enumerate([L - 12.0, 12.0]):
        deflection, moment = shaken_end(x, omega)
        assert found[1:, support] == pytest.approx([deflection, -moment / omega**2], rel=1e-4)
    assert_close(modes.supports.participation.sum(axis=1), modes.participation, 1e-6)


@pytest.mark.parametrize(
    ("structure", "direction", "targets"),
    [
        (TWO_SPANS | {"modes": 6}, "z", [up("acceleration", 12.0), up("moment", L), up("acceleration", 0.0)]),
        (PORTAL, "x", [{"kind": "accelerometer", "at": "b"}, {"kind": "stress", "member": "ab", "at": 0.0}]),
    ],
)
def test_supports_that_move_alike_are_a_base_acceleration(structure, direction, targets):
    alike = {"kind": "support_motion", "direction": direction, "signal": SHAKING, "high_pass": 0.0}
    _, found = simulated(structure, alike, targets)
    _, expected = simulated(structure, {"kind": "base_acceleration", "signal": SHAKING}, targets)
    assert_close(found.reference, expected.reference, 1e-7)


def test_a_wave_reaches_each_support_later_and_the_ground_does_not_drift():
    load = {"kind": "support_motion", "direction": "z", "signal": SHAKING, "wave_speed": 300.0}
    _, samples = simulated(TWO_SPANS | {"modes": 2}, load, [up("displacement", at) for at in (0.0, L, 2 * L)], 300.0)
    first, second, third = samples.reference.T
    assert_close(second[10:], first[:-10])
    assert_close(third[20:], first[:-20])
    assert first[20_000:].std() < 2 * first[:10_000].std()


@pytest.mark.parametrize(
    ("structure", "keys", "words"),
    [
        (TWO_SPANS, {"at": 20.0}, "no support at 20; choose from: 0, 30, 60"),
        (TWO_SPANS, {"at": [0.0, 0.0]}, "only once"),
        (TWO_SPANS, {"direction": "x"}, "direction: z"),
        ({"kind": "chain", "masses": [1.0], "springs": [1.0]}, {}, "use a base_acceleration"),
    ],
)
def test_what_cannot_move_is_refused(structure, keys, words):
    with pytest.raises((InputError, ValueError), match=words):
        simulated(structure, swaying(1.0, **keys), [{"kind": "shear_force", "at": 1.0}])
