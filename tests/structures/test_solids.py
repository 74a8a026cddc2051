"""Solids against beam theory and CalculiX, and their reduced models against the full ones."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from helpers import case
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from vsense import InputError
from vsense.structures.base import Structure
from vsense.structures.eigen import factorised
from vsense.structures.model_error import ModelError
from vsense.structures.modes import solve_modes, static_solver
from vsense.structures.point import Point
from vsense.structures.solids.gauges import reading
from vsense.structures.solids.hub import Hub
from vsense.structures.solids.shapes import SHAPES

BAR = {"kind": "solid_cantilever", "size": [0.02, 0.03, 1.0], "poisson_ratio": 0.0, "modes": 10}
COARSE_HUB = {"kind": "hub", "element_size": 0.48, "modes": 10}
STIFF_END = {"end": {"box": [[-1, -1, 0.5], [1, 1, 1]], "youngs_modulus": 7e10, "density": 2700.0}}


def hertz(structure, **error):
    return solve_modes(structure, ModelError(**error)).omega / (2 * np.pi)


def test_the_cantilever_converges_to_beam_theory():
    exact, errors = 1.8751**2 / (2 * np.pi) * np.sqrt(2.1e11 / 7850 / 12) * np.array([0.02, 0.03]), []
    for cells in 2, 4, 16:
        bar = Structure.parse(BAR | {"divisions": [1, 1, cells]})
        deflection = static_solver(bar, ModelError())(bar.row(Point(kind="displacement", at="tip")))
        strain = bar.row(Point(kind="strain", at=[-0.01, 0.004, 0.28], direction="z")) @ deflection
        errors.append([*np.abs(hertz(bar)[:2] / exact - 1), abs(strain / (0.72 * 6 / (2.1e11 * 0.03 * 0.02**2)) - 1)])
    assert (np.diff(errors, axis=0)[:, :2] < 0).all()
    assert (np.array(errors[-1]) < [2e-3, 2e-3, 0.02]).all()
    assert errors[-1][2] < errors[0][2]


@pytest.mark.parametrize(
    ("name", "volume", "exact"),
    [("tetrahedron", 1 / 6, 1 / 10080), ("wedge", 1 / 2, 1 / 360), ("hexahedron", 1, 1 / 18)],
)
def test_quadrature_is_exact_for_the_fifth_degree(name, volume, exact):
    points, weights = SHAPES[name].quadrature(3)
    x, y, z = points.T
    assert weights.sum() == pytest.approx(volume)
    assert weights @ (x**2 * y**2 * z) == pytest.approx(exact)


@pytest.mark.parametrize("keys", [BAR | {"divisions": [1, 1, 12], "regions": STIFF_END}, COARSE_HUB])
def test_the_reduced_model_holds_ten_frequencies_over_30_percent(keys):
    structure = Structure.parse(keys)
    solid, T = structure.continuum()
    for modulus, density in (0.3, -0.3), (-0.3, 0.3):
        K = T.T @ (sum(solid.stiffness) + modulus * solid.stiffness[0]) @ T
        M = T.T @ sparse.kron(sum(solid.scalar_mass) + density * solid.scalar_mass[0], sparse.eye_array(3)) @ T
        inverse = LinearOperator(K.shape, factorised(K))
        squares = eigsh(K, 10, M, sigma=0, OPinv=inverse, return_eigenvectors=False)
        reduced = hertz(structure, parameters={"youngs_modulus": modulus, "density": density})
        assert reduced == pytest.approx(np.sqrt(np.sort(squares)) / (2 * np.pi), rel=0.005)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is absent: install calculix-ccx")
def test_the_hub_agrees_with_calculix_and_is_read_back_from_its_deck(tmp_path):
    hub = Structure.parse(COARSE_HUB)
    geometry = hub.geometry()
    points = geometry.mesh.points
    spiders = [geometry.centres[name] for name in geometry.moving for _ in "ab"]
    lines = ["*NODE", *(f"{i},{x:.12f},{y:.12f},{z:.12f}" for i, (x, y, z) in enumerate([*points, *spiders], 1))]
    lines.append("*ELEMENT,TYPE=C3D20,ELSET=ALL")
    for i, nodes in enumerate(geometry.mesh.blocks[0].nodes + 1, 1):
        lines += [",".join(map(str, [i, *nodes[:15], ""])), ",".join(map(str, nodes[15:]))]
    for name in geometry.faces:
        lines += [f"*NSET,NSET={name}", *(f"{node + 1}," for node in geometry.nodes_of(name))]
    for i, name in enumerate(geometry.moving):
        lines.append(f"*RIGID BODY,NSET={name},REF NODE={len(points) + 2 * i + 1},ROT NODE={len(points) + 2 * i + 2}")
    lines += ["*BOUNDARY", "shaft,1,3", "*MATERIAL,NAME=IRON", "*ELASTIC", "169e9,0.275", "*DENSITY", "7100"]
    lines += ["*SOLID SECTION,ELSET=ALL,MATERIAL=IRON", "*STEP", "*FREQUENCY", "10", "*END STEP", ""]
    (tmp_path / "hub.inp").write_text("\n".join(lines))
    subprocess.run(["ccx", "hub"], cwd=tmp_path, check=True, capture_output=True)
    rows = re.findall(r"^ +\d+ +\S+ +\S+ +(\S+) +\S+$", (tmp_path / "hub.dat").read_text(), re.MULTILINE)
    assert hertz(hub) == pytest.approx(np.array(rows[:10], float), rel=0.002)
    deck = Structure.parse({"kind": "solid", "file": str(tmp_path / "hub.inp"), "modes": 10})
    assert hertz(deck) == pytest.approx(hertz(hub), rel=1e-6)


def bench_strains(**keys):
    """The six gauges of the bench under unit forces along x, y and z on its blade: (6, 3)."""
    hub = Hub(**keys)
    solid, T = hub.continuum()
    loads = np.zeros((T.shape[1], 3))
    loads[:6] = np.vstack([np.eye(3), np.cross([0, 0, 30], np.eye(3)).T])
    motions = (T @ factorised(T.T @ solid.stiffness[0] @ T)(loads)).reshape(-1, 3, 3)
    readings = [reading(hub.geometry(), gauge, 0.0) for gauge in case("bench-loads").sensors.values()]
    return np.array([np.einsum("ni,nil->l", weights, motions[nodes]) for nodes, weights, _ in readings])


def test_the_hubs_gauges_are_converged_and_mirror_images_agree():
    shipped = bench_strains()
    np.testing.assert_allclose(shipped, bench_strains(element_size=0.2), rtol=0.03, atol=1e-4 * shipped.max())
    np.testing.assert_allclose(shipped[[1, 2]] * [1, -1, 1], shipped[[5, 4]], rtol=1e-5)


def under_tip_load(bar, **gauge):
    deflection = static_solver(bar, ModelError())(bar.row(Point(kind="displacement", at="tip")))
    return bar.row(Point(direction="z", **gauge)) @ deflection


def test_stress_follows_beam_theory_on_both_sides_and_over_a_gauges_length():
    keys = BAR | {"poisson_ratio": 0.3, "divisions": [2, 2, 24]}
    exact = 0.6 * 6 / (0.03 * 0.02**2)
    for bar in Structure.parse(keys), Structure.parse(keys | {"gauge_length": 0.2}):
        assert under_tip_load(bar, kind="stress", at=[-0.01, 0.004, 0.4]) == pytest.approx(exact, rel=0.01)
        assert under_tip_load(bar, kind="stress", at=[0.01, 0.004, 0.4]) == pytest.approx(-exact, rel=0.01)
    with pytest.raises(InputError, match="runs off"):
        under_tip_load(bar, kind="strain", at=[0.01, 0.0, 0.97])
    assert all(0.07 < place[2] < 0.93 for place, direction in bar.surface_points() if abs(direction[2]) > 0.9)


def test_a_gauges_length_averages_and_a_material_boundary_is_not_smeared():
    keys = BAR | {"divisions": [1, 1, 24], "regions": {"end": STIFF_END["end"] | {"poisson_ratio": 0.0}}}
    below, above = (under_tip_load(Structure.parse(keys), kind="strain", at=[-0.01, 0.0, z]) for z in (0.49, 0.51))
    assert above / below == pytest.approx(3 * 0.49 / 0.51, rel=0.03)
    across = under_tip_load(Structure.parse(keys | {"gauge_length": 0.04}), kind="strain", at=[-0.01, 0.0, 0.5])
    assert across == pytest.approx((above + below) / 2, rel=0.01)


def test_a_gauge_on_a_rigid_interface_is_refused():
    with pytest.raises(InputError, match="lies on an interface"):
        Structure.parse(BAR).check_point(Point(kind="strain", at=[0.0, 0.0, 0.0]))
