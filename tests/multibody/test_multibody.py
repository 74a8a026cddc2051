"""Bodies, joints and the bearing against closed forms, conservation laws and finite differences."""

from dataclasses import dataclass

import numpy as np
import pytest
from helpers import jacobian
from scipy.special import ellipj, ellipk

from vsense import InputError
from vsense.multibody.bearing import Bearing, BearingElement
from vsense.multibody.hertz import contact_stiffness
from vsense.multibody.parts import MOTIONS, Body, ForceElement, Joint, Marker, Probe, Resistance
from vsense.multibody.system import System

ORIGIN, MODULUS = np.zeros(3), 2.1e11 / (1 - 0.3**2)
POSE = np.array([4e-5, -2e-5, 5e-5, 6e-5, -3e-5, 1e-5])


@dataclass
class Bushing(ForceElement):
    """Six linear springs and dampers."""

    first: Marker
    second: Marker
    stiffness: np.ndarray
    damping: np.ndarray

    def resist(self, pose, parameters, free):
        return Resistance(self.stiffness * pose, np.diag(self.stiffness), np.zeros((MOTIONS, len(free))))


def hung(body, *kinds, dt=0.01):
    return System(
        [body],
        [Joint(kind, Marker(None, ORIGIN), Marker(body, ORIGIN)) for kind in kinds],
        dt=dt,
        gravity=[0, -9.81, 0],
    )


def run(system, seconds, velocity=0.0):
    rest = system.coordinates.initial
    return system.simulate(np.zeros((round(seconds / system.dt) + 1, 0)), np.append(rest, 0 * rest + velocity))


def element(**keys):
    return BearingElement(Bearing(**keys), None, None, 0.0, np.zeros(6))


@pytest.mark.parametrize("kind", ["revolute", "spherical"])
def test_a_pendulum_converges_at_first_order_with_its_constraints_met(kind):
    omega, errors = np.sqrt(2 * 9.81 / 2.1), []
    angle = 2 * np.arcsin(np.sqrt(0.5) * ellipj(ellipk(0.5) - omega * 0.8, 0.5)[0])
    for dt in 4e-3, 2e-3, 1e-3:
        system = hung(Body.rigid([1, 0, 0], 2.0, [0.1] * 3), kind, dt=dt)
        states = run(system, 0.8)
        errors.append(abs(np.arctan2(states[-1, 0], -states[-1, 1]) - angle))
        assert max(np.abs(system.constraints(state)[0]).max() for state in states) < 1e-10
    assert np.divide(errors[:-1], errors[1:]) == pytest.approx(2, rel=0.1)


def test_a_spinning_body_keeps_its_angular_momentum_as_the_step_shrinks():
    body, losses = Body.rigid(ORIGIN, 1.0, [2.0, 3.0, 4.0]), []
    for dt in 4e-3, 2e-3, 1e-3:
        states = run(System([body], [], dt=dt), 0.5, np.append(ORIGIN, np.cross([1.0, 2.0, 0.5], np.eye(3)).T))
        first, last = (
            body.moments.diagonal()[1:] @ np.cross(s[3:12].reshape(3, 3).T, s[15:].reshape(3, 3).T)
            for s in states[[0, -1]]
        )
        assert first == pytest.approx([2, 6, 2])
        losses.append(np.linalg.norm(last - first) / np.linalg.norm(first))
    assert np.divide(losses[:-1], losses[1:]) == pytest.approx(2, rel=0.1)
    assert losses[-1] < 0.005


def test_a_bushing_carries_a_weight():
    body = Body.rigid(ORIGIN, 3.0, [1.0] * 3)
    ends = Marker(None, ORIGIN), Marker(body, ORIGIN)
    system = System(
        [body],
        [],
        [Bushing(*ends, np.full(6, 600.0), np.zeros(6))],
        dt=0.01,
        gravity=[0, 0, -10],
        outputs=[Probe(*ends, np.eye(6)[2])],
    )
    assert system.read(system.start(np.zeros(0))[0], np.zeros(0)).outputs == pytest.approx([-0.05])


def test_redundant_constraints_are_refused():
    with pytest.raises(InputError, match="3 constraints are redundant"):
        hung(Body.rigid([1, 0, 0], 2.0, [0.1] * 3), "revolute", "spherical")


def test_hertz_stiffness_of_a_sphere_and_of_a_groove():
    assert contact_stiffness(1 / 0.025, 1 / 0.025 * (1 - 1e-9), MODULUS) == pytest.approx(
        4 / 3 * MODULUS / 2 * np.sqrt(0.025), rel=1e-6
    )
    ratio, radius = 40 / 2.3, 1 / 42.3  # Hamrock and Brewe's fit is good to a few per cent.
    fitted = np.pi * ratio ** (2 / np.pi) * MODULUS * np.sqrt(radius * (1 + (np.pi / 2 - 1) / ratio) / 4.5)
    assert contact_stiffness(40.0, 2.3, MODULUS) == pytest.approx(
        fitted / (np.pi / 2 + (np.pi / 2 - 1) * np.log(ratio)) ** 1.5, rel=0.04
    )


def test_a_pure_axial_load_has_the_closed_form_and_the_power_law():
    bearing, cosine, span = element(preload=0.0), np.sqrt(0.5), 2 * 0.0265 - 0.05
    gamma = 0.05 * cosine / 2.3
    inner, outer = (contact_stiffness(40 / (1 + side * gamma), 40 - 1 / 0.0265, MODULUS) for side in (-1, 1))
    stiffness, forces = (inner ** (-2 / 3) + outer ** (-2 / 3)) ** -1.5, []
    for shift in 1e-7, 4e-7, 1e-4:
        distance = np.hypot(span * cosine, span * cosine + shift)
        forces.append(bearing.resist(shift * np.eye(6)[2], {}, ()).forces[2])
        assert forces[-1] == pytest.approx(
            120 * stiffness * (distance - span) ** 1.5 * (span * cosine + shift) / distance, rel=1e-4
        )
    assert forces[1] / forces[0] == pytest.approx(8, rel=1e-3)


def test_clearance_gives_no_force_until_it_closes():
    loose = element(preload=-2e-5)
    assert not loose.resist(2e-5 * np.eye(6)[2], {}, ()).forces.any()
    assert loose.resist(1e-4 * np.eye(6)[2], {}, ()).forces[2] > 0


@pytest.mark.parametrize("keys", [{}, {"preload": -5e-6, "speed": 30.0, "inner_left_radius": 0.027}])
def test_forces_are_the_energys_gradient_and_tangents_are_consistent(keys):
    bearing = element(**keys)
    sizes = bearing.bearing.sizes()

    def energy(pose):
        bearing.resist(pose, {}, ())
        return np.array([bearing.energy])

    def by_size(values):
        return bearing.resist(POSE, dict(zip(sizes, values, strict=True)), ()).forces

    found = bearing.resist(POSE, {}, list(sizes))
    pairs = [
        (found.forces, jacobian(energy, POSE)[0]),
        (found.tangent, jacobian(lambda pose: bearing.resist(pose, {}, ()).forces, POSE)),
        (found.by_parameters, jacobian(by_size, np.array(list(sizes.values())), step=1e-7)),
    ]
    for exact, numerical in pairs:
        np.testing.assert_allclose(exact, numerical, atol=1e-5 * np.abs(exact).max())
