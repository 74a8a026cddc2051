"""Loads that travel, against closed forms and their own statistics."""

import numpy as np
import pytest
from helpers import assert_close, observe
from hypothesis import given, settings
from hypothesis import strategies as st

from vsense import InputError
from vsense.loads.base import Load
from vsense.structures.base import Structure
from vsense.structures.point import Point
from vsense.studies.case import Case

L, MASS, EI, P = 30.0, 8000.0, 2.52e10, 3e5
SECTION = {"mass_per_length": MASS, "bending_stiffness": EI}
DECK = {"kind": "deck", "segments": [{"length": L, **SECTION}], "elements": 80, "modes": 8}
FRAME = {
    "kind": "frame",
    "joints": {"west": [0.0, 0.0, 5.0], "joint": [12.0, 0.0, 5.0], "east": [L, 0.0, 5.0]},
    "sections": {"girder": SECTION | {"lateral_second_moment": 1e3}},
    "members": {
        "left": {"joints": ["west", "joint"], "section": "girder", "elements": 8},
        "right": {"joints": ["joint", "east"], "section": "girder", "elements": 12},
    },
    "supports": [{"at": at, "fixed": ["x", "y", "z", "rx"]} for at in ("west", "east")],
    "modes": 12,
}
FIRST = (np.pi / L) ** 2 * np.sqrt(EI / MASS)
RANDOM = np.random.default_rng


def simulated(load, targets, duration, dt=1e-3, structure=DECK):
    case = {
        "structure": structure,
        "loads": {"load": load},
        "sensors": {"gauge": next(iter(targets.values())) | {"noise_ratio": 0.01}},
        "targets": targets,
        "record": {"kind": "simulated", "dt": dt, "duration": duration, "hold": "first"},
        "estimator": {"kind": "latent_force"},
    }
    _, samples = observe(Case.model_validate(case))
    return samples.time, samples.reference.T


def moving_force(x, time, speed, modes):
    """The series for a constant force on an undamped simple span: deflection, acceleration and sagging moment."""
    wave = np.pi * np.arange(1, modes + 1)[:, None] / L
    natural = wave**2 * np.sqrt(EI / MASS)
    forced = wave * speed
    size = -2 * P / (MASS * L) / (natural**2 - forced**2) * np.sin(wave * x)
    slow = size * np.sin(forced * time)
    free = -size * forced / natural * np.sin(natural * time)
    acceleration = -(forced**2) * slow - natural**2 * free
    return (slow + free).sum(0), acceleration.sum(0), (-EI * wave**2 * (slow + free)).sum(0)


@pytest.mark.parametrize("speed", [20.0, 90.0])
@pytest.mark.parametrize("reverse", [False, True])
def test_a_moving_force_on_a_simple_span_follows_the_closed_form(speed, reverse):
    targets = {
        "a": {"kind": "displacement", "at": 12.0, "direction": "z"},
        "b": {"kind": "accelerometer", "at": 12.0, "direction": "z"},
        "c": {"kind": "moment", "at": 12.0},
    }
    load = {"kind": "moving", "axles": [P], "speed": speed, "reverse": reverse}
    time, (deflection, acceleration, moment) = simulated(load, targets, L / speed)
    x = L - 12.0 if reverse else 12.0
    exact, _, exact_moment = moving_force(x, time, speed, 1000)
    assert_close(deflection, exact, 1e-4)
    assert_close(acceleration, moving_force(x, time, speed, 8)[1], 1e-2)
    assert_close(moment, exact_moment, 1e-2)


def test_a_frame_s_members_carry_the_same_force():
    target = {"a": {"kind": "displacement", "at": "joint", "direction": "z"}}
    load = {"kind": "moving", "axles": [P], "speed": 40.0, "members": ["left", "right"]}
    time, (deflection,) = simulated(load, target, L / 40, structure=FRAME)
    assert_close(deflection, moving_force(12.0, time, 40.0, 100)[0], 1e-3)


def test_each_axle_follows_the_first_by_its_spacing():
    target = {"a": {"kind": "displacement", "at": 12.0, "direction": "z"}}
    load = {"kind": "moving", "axles": [P, 2 * P], "spacings": [4.0], "speed": 40.0, "start": 0.2}
    time, (deflection,) = simulated(load, target, 0.2 + L / 40)
    first, second = (moving_force(12.0, np.maximum(time - entry, 0), 40.0, 100)[0] for entry in (0.2, 0.3))
    assert_close(deflection, first + 2 * second, 1e-4)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(speed=st.floats(1, 80), start=st.floats(0, 0.5), reverse=st.booleans())
def test_the_nodes_get_the_force_and_its_moment_wherever_it_is(speed, start, reverse):
    springs = [{"at": at, "kind": "springs", "stiffness": 1e9} for at in (0.0, 11.3, L)]
    span = Structure.parse(DECK | {"supports": springs, "elements": 7})
    signal = {"kind": "sine", "amplitude": P, "frequency": 1.0}
    load = Load.parse({"kind": "moving", "signal": signal, "speed": speed, "start": start, "reverse": reverse})
    time = 0.01 * np.arange(100)
    forces = load.histories(span, 100, 0.01, RANDOM(0)) @ load.patterns(span).T
    places = np.linspace(0, L, 50)
    rows = [span.row(Point(kind="displacement", at=float(at), direction="z")) for at in places]
    turned = np.linalg.lstsq(rows, places)[0]

    travelled = speed * (time - start)
    inside = (travelled > 1e-6) & (travelled < L - 1e-6)
    weight = -load.signal.sample(100, 0.01, RANDOM(0))
    lever = L - travelled if reverse else travelled
    assert (forces @ span.translation())[inside] == pytest.approx(weight[inside], abs=1e-6)
    assert (forces @ turned)[inside] == pytest.approx((weight * lever)[inside], abs=1e-4)
    assert not forces[(travelled < -1e-6) | (travelled > L + 1e-6)].any()


def test_traffic_has_its_rate_its_mix_and_its_weights():
    vehicles = {"car": {"axles": [1e4], "share": 3.0}, "lorry": {"axles": [4e5]}}
    keys = {"per_hour": 600.0, "vehicles": vehicles, "bounce": 0.0, "reverse_share": 0.3}
    passages = list(Load.parse({"kind": "traffic", **keys}).passages(36_000, 1.0, RANDOM(1)))
    weights = np.array([passage.weight(np.zeros(1))[0] for passage in passages])
    lorries = weights[weights > 1e5]
    assert len(passages) == pytest.approx(6000, rel=0.03)
    assert np.diff([passage.entry for passage in passages]).min() >= 1.5
    assert len(lorries) / len(weights) == pytest.approx(0.25, abs=0.02)
    assert (lorries.mean(), lorries.std()) == pytest.approx((4e5, 0.8e5), rel=0.06)
    assert np.mean([passage.speed for passage in passages]) == pytest.approx(22, rel=0.01)
    assert np.mean([passage.reverse for passage in passages]) == pytest.approx(0.3, abs=0.02)


def test_the_same_traffic_comes_whatever_the_step_and_the_duration():
    span = Structure.parse(DECK | {"elements": 4})
    traffic = Load.parse({"kind": "traffic", "per_hour": 900.0})
    long = traffic.histories(span, 6000, 0.01, RANDOM(2))
    assert_close(traffic.histories(span, 1500, 0.02, RANDOM(2)), long[:3000:2], 1e-9)


def test_a_walker_in_step_with_the_span_builds_up_the_known_resonance():
    pace, ratio, step = FIRST / (2 * np.pi), 0.02, 0.3
    steady = {"weight_spread": 0.0, "pace_spread": 0.0, "harmonics": [0.4], "step_length": step}
    load = {"kind": "walkers", "per_hour": 60.0, "count": 1, "pace": pace, **steady}
    target = {"a": {"kind": "acceleration", "at": L / 2, "direction": "z"}}
    crossing = L / (pace * step)
    time, (acceleration,) = simulated(load, target, crossing, 0.005, DECK | {"damping_ratio": ratio, "elements": 10})
    # The envelope obeys a' + ratio w a = (w / 2) (force / modal mass) sin(pi t / crossing).
    decay, slow = ratio * FIRST, np.pi / crossing
    shape = decay * np.sin(slow * time) - slow * np.cos(slow * time) + slow * np.exp(-decay * time)
    envelope = FIRST / 2 * 0.4 * 750 / (MASS * L / 2) * shape / (decay**2 + slow**2)
    assert np.abs(acceleration).max() == pytest.approx(envelope.max(), rel=0.01)


@pytest.mark.parametrize(
    ("load", "structure", "words"),
    [
        ({"kind": "moving", "speed": 9.0}, DECK, "either `axles`"),
        ({"kind": "moving", "speed": 9.0, "axles": [P, P]}, DECK, "2 axles need 1 spacings"),
        ({"kind": "moving", "speed": 9.0, "axles": [P]}, FRAME, "list the `members`"),
        ({"kind": "moving", "speed": 9.0, "axles": [P], "members": ["right", "left"]}, FRAME, "must be the last"),
        ({"kind": "traffic", "per_hour": 3000.0}, DECK, "allows 2400 at most"),
        ({"kind": "traffic", "per_hour": 9.0, "signal": {"kind": "white", "std": 1.0}}, DECK, "takes no signal"),
        ({"kind": "walkers", "per_hour": 9.0, "pace": 3.0}, DECK, "above half the sampling rate"),
    ],
)
def test_what_cannot_cross_is_refused(load, structure, words):
    target = {"a": {"kind": "displacement", "at": 12.0 if structure is DECK else "joint", "direction": "z"}}
    with pytest.raises((InputError, ValueError), match=words):
        simulated(load, target, 1.0, 0.05, structure)
