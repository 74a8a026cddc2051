"""A tower is a beam in every direction."""

import numpy as np
import pytest

from vsense.loads.waves import Waves
from vsense.structures.base import Structure
from vsense.structures.model_error import EXACT
from vsense.structures.modes import solve_modes, static_solver
from vsense.structures.point import Point

SETTINGS = {
    "segments": [{"length": 60.0, "diameter": [5.0, 3.0], "thickness": 0.03}],
    "supports": [{"at": 0.0, "kind": "springs", "stiffness": 1e9, "rotational_stiffness": 1e11}],
    "gravity": 9.81,
    "elements": 8,
}


def built(kind, modes, **top):
    masses = [{"at": 60.0, "mass": 2e5, "offset": 2.0, **top}]
    return Structure.parse({"kind": kind, "modes": modes, "masses": masses, **SETTINGS})


def test_its_modes_are_those_of_two_beams():
    tower = built("tower", 6, rotary_inertia=2e7, lateral_rotary_inertia=1e6)
    beams = [solve_modes(built("beam", 3, rotary_inertia=inertia)).omega for inertia in (2e7, 1e6)]
    assert solve_modes(tower).omega == pytest.approx(np.sort(np.concatenate(beams)), rel=1e-7)


@pytest.mark.parametrize("kind", ["displacement", "tilt", "moment", "shear_force", "stress"])
def test_it_answers_a_push_from_any_heading_as_the_beam_does(kind):
    def response(structure, push, read):
        force = structure.row(Point(kind="displacement", at=60.0, heading=push))
        return structure.row(Point(kind=kind, at=20.0, heading=read)) @ static_solver(structure, EXACT)(force)

    in_plane = response(built("beam", 3), 90.0, 90.0)
    assert response(built("tower", 6), 200.0, 260.0) == pytest.approx(in_plane * np.cos(np.pi / 3), rel=1e-7)


def test_half_a_pair_of_modes_is_refused():
    with pytest.raises(ValueError, match="come in pairs"):
        built("tower", 3)


def test_waves_push_it_towards_their_heading():
    tower = built("tower", 6)

    def moment(towards, read):
        sea = Waves(depth=20.0, level=20.0, significant_height=2.0, peak_period=6.0, heading=towards)
        deflection = static_solver(tower, EXACT)(sea.patterns(tower).sum(axis=1))
        return tower.row(Point(kind="moment", at=0.0, heading=read)) @ deflection

    assert moment(90.0, 90.0) == pytest.approx(20**2 / 2, rel=0.02)
    assert moment(200.0, 260.0) == pytest.approx(moment(90.0, 90.0) / 2)
