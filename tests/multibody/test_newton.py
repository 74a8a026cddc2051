"""Newton's factors against finite differences of the equations themselves."""

import numpy as np
import pytest

from vsense.multibody.equations import Balance, Equations
from vsense.multibody.newton import Factorisation, Solution
from vsense.multibody.parts import Body, Joint, Marker, Probe

STEP = 0.05
LOAD = np.array([3.0])


def pendulum():
    """Its equations, and a state near rest that breaks the constraints a little."""
    bob = Body.rigid([1, 0, 0], 2.0, [0.1, 0.2, 0.25])
    joint = Joint("spherical", Marker(None, [0, 0, 0]), Marker(bob, [0, 0, 0]))
    push = Probe(Marker(None, [1, 0, 0]), Marker(bob, [1, 0, 0]), np.eye(6)[2])
    equations = Equations([bob], [joint], [], [0, -9.81, 0], [push], [], {}, [])
    rest = np.append(equations.coordinates.initial, np.zeros(12))
    return equations, rest + 0.01 * np.random.default_rng(0).standard_normal(24)


def solved(equations, previous, values):
    unknowns = np.append(previous, np.zeros(2 * equations.constraint_count))
    for _ in range(8):
        balance = Balance(equations, unknowns, previous, values, STEP)
        factorisation = Factorisation(balance.linearisation(), STEP)
        unknowns = unknowns - factorisation.solve(balance.residual)
    return Solution(unknowns, previous, values, factorisation)


@pytest.mark.parametrize("seed", range(3))
def test_solving_undoes_a_small_change_of_the_unknowns(seed):
    equations, previous = pendulum()
    offset, change = np.random.default_rng(seed).standard_normal((2, 24 + 2 * equations.constraint_count))
    unknowns = solved(equations, previous, LOAD).unknowns + 0.05 * offset
    below, at, above = (Balance(equations, unknowns + size * change, previous, LOAD, STEP) for size in (-1e-5, 0, 1e-5))
    found = Factorisation(at.linearisation(), STEP).solve((above.residual - below.residual) / 2e-5)
    np.testing.assert_allclose(found, change, atol=1e-6)


def test_an_extrapolated_step_has_an_error_of_second_order():
    equations, previous = pendulum()
    solution = solved(equations, previous, LOAD)
    direction = np.random.default_rng(1).standard_normal(24)
    errors = []
    for size in 1e-3, 1e-4:
        nearby = previous + size * direction, LOAD + 10 * size
        errors.append(np.linalg.norm(solution.extrapolated(*nearby) - solved(equations, *nearby).unknowns))
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.05)
