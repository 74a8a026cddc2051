"""Solids against beam theory and CalculiX, and their reduced models against the full ones."""

import re
import shutil
import subprocess

import meshio
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import eigsh

from vsense import InputError
from vsense.structures.base import Structure
from vsense.structures.model_error import ModelError
from vsense.structures.modes import solve_modes, static_solver
from vsense.structures.point import Point
from vsense.structures.solids.hub import Hub

BAR = {"kind": "solid_cantilever", "size": [0.02, 0.03, 1.0], "poisson_ratio": 0.0, "modes": 10}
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


@pytest.mark.parametrize("keys", [BAR | {"divisions": [1, 1, 12], "regions": STIFF_END}, {"kind": "hub", "modes": 10}])
def test_the_reduced_model_holds_ten_frequencies_over_30_percent(keys):
    structure = Structure.parse(keys)
    solid, T = structure.continuum()
    for modulus, density in (0.3, -0.3), (-0.3, 0.3):
        K = T.T @ (sum(solid.stiffness) + modulus * solid.stiffness[0]) @ T
        M = T.T @ sparse.kron(sum(solid.scalar_mass) + density * solid.scalar_mass[0], sparse.eye_array(3)) @ T
        full = np.sqrt(np.sort(eigsh(K.tocsc(), 10, M.tocsc(), sigma=0, return_eigenvectors=False))) / (2 * np.pi)
        assert hertz(structure, parameters={"youngs_modulus": modulus, "density": density}) == pytest.approx(
            full, rel=0.005
        )


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is absent: install calculix-ccx")
def test_the_hub_agrees_with_calculix(tmp_path):
    hub = Hub(modes=10)
    (mesh, _, faces, centres, moving), (solid, _) = hub.geometry(), hub.continuum()
    count, lines = len(solid.nodes), ["*NODE"]
    spiders = [centres[name] for name in moving for _ in "ab"]
    lines += [f"{i},{x:.12g},{y:.12g},{z:.12g}" for i, (x, y, z) in enumerate([*solid.nodes, *spiders], 1)]
    lines.append("*ELEMENT,TYPE=C3D10,ELSET=ALL")
    for i, nodes in enumerate(solid.elements, 1):
        if np.linalg.det(solid.nodes[nodes[1:4]] - solid.nodes[nodes[0]]) < 0:
            nodes = nodes[[0, 2, 1, 3, 6, 5, 4, 7, 9, 8]]
        lines.append(",".join(map(str, [i, *nodes + 1])))
    for name, face in faces.items():
        lines += [f"*NSET,NSET={name}", *(f"{node + 1}," for node in solid.nodes_on(mesh.surface[0][face]))]
    for i, name in enumerate(moving):
        lines.append(f"*RIGID BODY,NSET={name},REF NODE={count + 2 * i + 1},ROT NODE={count + 2 * i + 2}")
    lines += ["*BOUNDARY", "shaft,1,3", "*MATERIAL,NAME=IRON", "*ELASTIC", "169e9,0.275", "*DENSITY", "7100"]
    lines += ["*SOLID SECTION,ELSET=ALL,MATERIAL=IRON", "*STEP", "*FREQUENCY", "10", "*END STEP", ""]
    (tmp_path / "hub.inp").write_text("\n".join(lines))
    subprocess.run(["ccx", "hub"], cwd=tmp_path, check=True, capture_output=True)
    rows = re.findall(r"^ +\d+ +\S+ +\S+ +(\S+) +\S+$", (tmp_path / "hub.dat").read_text(), re.MULTILINE)
    assert hertz(hub) == pytest.approx(np.array(rows[:10], float), rel=0.02)


def test_a_users_mesh_in_millimetres_and_one_with_an_inverted_element(tmp_path):
    bar = Structure.parse(BAR | {"divisions": [1, 1, 6]})
    points, cells = bar.mesh().points, bar.mesh().tetrahedra.copy()
    ends = {name: {"box": [[-1, -1, z], [1, 1, z]], "fixed": not z} for name, z in [("root", 0.0), ("tip", 1.0)]}

    def own(name):
        meshio.write_points_cells(tmp_path / name, 1000 * points, [("tetra", cells)])
        keys = {"kind": "solid", "file": str(tmp_path / name), "scale": 1e-3, "interfaces": ends}
        return hertz(Structure.parse(keys | {"poisson_ratio": 0.0, "modes": 10}))

    assert own("bar.vtu") == pytest.approx(hertz(bar), rel=1e-6)
    cells[7, :2] = cells[7, 1::-1].copy()
    with pytest.raises(InputError, match=r"inverted.*number 8"):
        own("bad.vtu")
