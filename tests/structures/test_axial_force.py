"""A stated axial force, against the closed forms of a beam-column."""

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

import vsense
from vsense.structures.frames.beam import Beam
from vsense.structures.frames.clamped_beam import ClampedBeam
from vsense.structures.frames.frame import Frame
from vsense.structures.model_error import EXACT
from vsense.structures.modes import solve_modes
from vsense.structures.point import Point

LENGTH = 3.0
STIFFNESS = 3.5e5
MASS = 5.0
EULER = np.pi**2 * STIFFNESS / LENGTH**2
ROUND = {"mass_per_length": MASS, "bending_stiffness": STIFFNESS}


def span(force, **keys):
    supports = [{"at": 0.0, "kind": "pinned"}, {"at": LENGTH, "kind": "pinned"}]
    return Beam(segments=[ROUND | {"length": LENGTH, "axial_force": force}], supports=supports, elements=30, **keys)


def omega(structure, count):
    return solve_modes(structure, EXACT).omega[:count]


def pinned_omega(force, orders):
    return (orders * np.pi / LENGTH) ** 2 * np.sqrt(STIFFNESS / MASS * (1 + force / (orders**2 * EULER)))


@pytest.mark.parametrize("share", [-0.9, 0.5, 100.0])
def test_the_frequencies_of_a_pinned_beam(share):
    assert omega(span(share * EULER), 3) == pytest.approx(pinned_omega(share * EULER, np.arange(1, 4)), rel=1e-4)


def test_a_slanting_member_of_a_frame_stiffens_in_both_planes():
    frame = Frame(
        joints={"a": [0, 0, 0], "b": [1, 2, 2]},
        sections={"stay": {"area": 5e-3, "second_moment": STIFFNESS / 2e11, "axial_force": EULER}},
        members={"stay": {"joints": ["a", "b"], "section": "stay", "elements": 10}},
        supports=[{"at": "a", "fixed": ["x", "y", "z"], "springs": {"rz": 1.0}}, {"at": "b", "fixed": ["x", "y", "z"]}],
        youngs_modulus=2e11,
        density=MASS / 5e-3,
    )
    _, *bending = omega(frame, 3)  # The first mode spins about the axis, on the weak spring.
    assert bending == pytest.approx([pinned_omega(EULER, 1)] * 2, rel=1e-4)


def test_compression_magnifies_the_moment_under_a_force():
    beam = span(-0.6 * EULER)
    deflection = spsolve(beam.matrices().stiffness.tocsc(), beam.row(Point(kind="displacement", at=LENGTH / 2)))
    wavenumber = np.sqrt(0.6 * EULER / STIFFNESS)
    moment = beam.row(Point(kind="moment", at=LENGTH / 2)) @ deflection
    assert abs(moment) == pytest.approx(np.tan(wavenumber * LENGTH / 2) / (2 * wavenumber), rel=1e-5)


def test_it_adds_to_the_weight():
    """The stated tension cancels the weight of a mass on a light column."""
    light = {"length": LENGTH, "mass_per_length": 1e-3, "bending_stiffness": STIFFNESS}
    top = [{"at": LENGTH, "mass": 5e3}]
    lifted = Beam(segments=[light | {"axial_force": 5e4}], masses=top, gravity=10.0, elements=4)
    weightless = Beam(segments=[light], masses=top, elements=4)
    assert omega(lifted, 1) == pytest.approx(omega(weightless, 1), rel=1e-5)
    root = Point(kind="moment", at=0.0)
    assert lifted.row(root) == pytest.approx(weightless.row(root), rel=1e-5)


@pytest.mark.parametrize("modes", [None, 2])
def test_beyond_eulers_load_it_is_refused(modes):
    with pytest.raises(vsense.InputError, match="buckles"):
        omega(span(-1.01 * EULER, modes=modes), 1)


def test_a_beam_without_a_mesh_refuses_it():
    with pytest.raises(ValueError, match="use kind: beam"):
        ClampedBeam(length=LENGTH, section=ROUND | {"axial_force": 1e3})
