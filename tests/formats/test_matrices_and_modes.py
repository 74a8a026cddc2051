"""Matrices and modes from other programs, in their own units."""

import shutil
import subprocess
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io

from vsense import InputError
from vsense.formats.matrices import read_matrix
from vsense.structures.base import Structure
from vsense.structures.modes import solve_modes
from vsense.structures.point import Point

MODELS = Path(__file__).parent.parent / "inputs" / "models"
BEAM = {"kind": "imported", "mass": str(MODELS / "abq_MASS.mtx"), "modes": 3}
HELD = BEAM | {"stiffness": str(MODELS / "abq_STIF_bc.mtx")}
MM = {"units": "N-mm-t"}


def hertz(keys):
    return solve_modes(Structure.parse(keys)).omega / (2 * np.pi)


def response(keys, load, **output):
    """The static output under a unit force."""
    structure = Structure.parse(keys)
    omega, shapes, _ = solve_modes(structure)
    return (structure.row(Point(**output)) @ shapes / omega**2) @ (
        structure.row(Point(kind="displacement", **load)) @ shapes
    )


def test_abaqus_matrices_with_held_freedoms_or_by_element():
    assert hertz(HELD) == pytest.approx([2.894, 18.14, 50.80], rel=3e-4)
    by_element = BEAM | {"stiffness": str(MODELS / "abq_ebe_STIF.mtx")}
    assert hertz(by_element | {"fixed": ["1:2", "1:6"]}) == pytest.approx(hertz(HELD))
    with pytest.raises(InputError, match="mechanism"):
        hertz(by_element)


@given(st.integers(0, 999), st.sampled_from(["assembled", "by element", "user element"]), st.booleans())
def test_element_matrices_in_any_order_and_form_add_up(tmp_path_factory, seed, form, full):
    random = np.random.default_rng(seed)
    labels = list(product([-2, -1, 3, 10], [1, 6]))
    expected = np.zeros((8, 8))
    lines = []
    for element in range(1, 2 if form == "assembled" else 4):
        nodes = random.permutation(4)[: 4 if element == 1 else 2]
        rows = (2 * nodes[:, None] + [0, 1]).ravel()
        root = random.standard_normal((len(rows), len(rows)))
        matrix = root @ root.T
        expected[np.ix_(rows, rows)] += matrix
        if form == "user element":
            lines += [f"** ELEMENT NUMBER {element} STEP NUMBER 1", f"*USER ELEMENT, NODES= {len(nodes)}, LINEAR"]
            lines += ["** ELEMENT NODES", "** " + ", ".join(str(labels[row][0]) for row in rows[::2]), " 1, 6"]
            lines.append("*MATRIX,TYPE=STIFFNESS")
        for i, j in product(range(len(rows)), repeat=2):
            start = {"assembled": [], "by element": [element]}.get(form)
            place = [] if start is None else [*start, *labels[rows[i]], *labels[rows[j]]]
            lines += [", ".join(map(str, [*place, matrix[i, j]]))] if full or j <= i else []
    path = tmp_path_factory.mktemp("matrix") / "job_STIF1.mtx"
    path.write_text("\n".join(lines))
    found = read_matrix(path, None, "stiffness")
    assert found.labels == [f"{node}:{freedom}" for node, freedom in labels]
    assert found.matrix.toarray() == pytest.approx(expected)


def test_a_large_entry_hides_no_asymmetry_and_named_matrices_stay_apart(tmp_path):
    np.save(tmp_path / "k.npy", [[1e36, 0, 0], [0, 2.0, -1.0], [0, -0.5, 1.0]])
    with pytest.raises(InputError, match="not symmetric"):
        read_matrix(tmp_path / "k.npy", None, "stiffness")
    (tmp_path / "both.mtx").write_text("*MATRIX INPUT, NAME=K\n1,1,1,1,8.D0\n*MATRIX INPUT, NAME=M\n1,1,1,1,2.\n")
    both = dict.fromkeys(["mass", "stiffness"], str(tmp_path / "both.mtx"))
    assert hertz({"kind": "imported"} | both) == pytest.approx([1 / np.pi])


def test_an_export_in_newtons_millimetres_and_tonnes(tmp_path):
    files = {}
    for role in "mass", "stiffness":
        table = np.loadtxt(HELD[role], delimiter=",")
        translations = (table[:, [1, 3]] == 2).sum(axis=1)
        table[:, 4] *= np.where(table[:, 4] < 1e36, np.array([1e3, 1, 1e-3])[translations], 1)
        files[role] = str(tmp_path / f"{role}.mtx")
        np.savetxt(files[role], table, ["%d"] * 4 + ["%.16e"], ",")
    in_si = HELD | {"modes": None, "outputs": {"root": {"2:2": 6e9, "2:6": -2e9}}}
    in_mm = in_si | files | MM | {"outputs": {"root": {"2:2": 6.0, "2:6": -2e3}}}
    for output in (
        {"kind": "displacement", "at": "11:2"},
        {"kind": "tilt", "at": "6:6"},
        {"kind": "stress", "at": "root"},
    ):
        assert response(in_mm, {"at": "11:2"}, **output) == pytest.approx(response(in_si, {"at": "11:2"}, **output))
    np.save(tmp_path / "one.npy", [[1.0]])
    with pytest.raises(InputError, match="which freedoms are rotations"):
        hertz({"kind": "imported"} | dict.fromkeys(files, str(tmp_path / "one.npy")) | MM)


TYPED = {"kind": "modal", "frequencies": [1.0, 5.0], "modal_masses": [2.0, 3.0], "damping_ratio": [0.01, 0.02]}
TYPED |= {"shapes": {"tip": [1.0, -0.5], "root": [4e6, 9e6]}}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("mode,frequency,modal_mass,damping_ratio,tip,root\n1,1,2,.01,1,4e6\n2,5,3,.02,-.5,9e6\n", {}),
        ("Frequency (Hz);Generalized mass;Damping [%];tip;root\n1;2000;1;1000;4,0\n5;3000;2;-500;9,0\n", MM),
        (
            "name,a,b\nfrequency,1,5\nmodal mass,2,3\ndamping,.01,.02\ntip [m],1,-.5\nroot [MPa],4,9\nroot [m],0,0",
            {},
        ),
        ("frequency 1 5\nmodal_mass 2 3\ndamping .01 .02\ntip 1 -.5\nroot 4e6 9e6\n", {}),
        (None, {}),
    ],
)
def test_a_table_of_modes_is_the_typed_model(tmp_path, text, keys):
    path = tmp_path / ("modes.csv" if text else "modes.mat")
    if text:
        path.write_text(text)
    else:
        io.savemat(path, {"frequencies": [1, 5], "modal_masses": [2, 3], "damping": [0.01, 0.02]} | TYPED["shapes"])
    keys = {"kind": "modal", "file": str(path)} | keys
    for output in {"kind": "displacement", "at": "tip"}, {"kind": "stress", "at": "root"}:
        assert response(keys, {"at": "tip"}, **output) == pytest.approx(response(TYPED, {"at": "tip"}, **output))
    assert solve_modes(Structure.parse(keys)).damping == pytest.approx(solve_modes(Structure.parse(TYPED)).damping)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("frequency,root [m]\n1,1\n", "no shape in Pa"),
        ("frequency,tip [mm],root\n1,1,1\n", "need its `units`"),
        ("frequency,root,root\n1,1,2\n", "occurs twice"),
        ("frequency,root\n0,1\n", "rigid-body"),
        ("frequency,root\n2,1\n1,1\n", "must rise"),
        ("frequency,root\n1,1\n2\n", "has 1 cells"),
        ("frequency,root\n1,n/a\n", "not a number"),
        ("frequency [rpm],root\n1,1\n", "takes hz"),
        ("period,root\n1,1\n", "named `frequency`"),
        ("", "named `frequency`"),
    ],
)
def test_a_bad_table_of_modes_is_refused(tmp_path, text, cause):
    (tmp_path / "modes.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        Structure.parse({"kind": "modal", "file": str(tmp_path / "modes.csv")}).row(Point(kind="stress", at="root"))


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is absent: install calculix-ccx")
def test_calculixs_mesh_matrices_and_modes_in_millimetres_are_one_model(tmp_path):
    bar = Structure.parse({"kind": "solid_cantilever", "size": [0.04, 0.06, 1.0], "divisions": [1, 1, 16]})
    mesh = bar.geometry().mesh
    lines = ["*NODE", *(f"{i},{x:.6f},{y:.6f},{z:.6f}" for i, (x, y, z) in enumerate(1000 * mesh.points, 1))]
    lines += ["*ELEMENT,TYPE=C3D10,ELSET=ALL"]
    lines += [",".join(map(str, [i, *nodes])) for i, nodes in enumerate(mesh.blocks[0].nodes + 1, 1)]
    lines += ["*BOUNDARY", *(f"{node + 1},1,3" for node in bar.geometry().nodes_of("root"))]
    lines += [
        "*MATERIAL,NAME=AL",
        "*ELASTIC",
        "70000,0.33",
        "*DENSITY",
        "2.7e-9",
        "*SOLID SECTION,ELSET=ALL,MATERIAL=AL",
    ]
    for job, solver in ("modes", ""), ("matrices", ",SOLVER=MATRIXSTORAGE"):
        step = ["*STEP", f"*FREQUENCY{solver}", "4", "*NODE FILE", "U", "*EL FILE", "S,E", "*END STEP", ""]
        (tmp_path / f"{job}.inp").write_text("\n".join(lines + step))
        subprocess.run(["ccx", job], cwd=tmp_path, check=True, capture_output=True)

    solid = MM | {"kind": "solid", "file": str(tmp_path / "modes.inp"), "modes": 4}
    modal = MM | {"kind": "modal", "file": str(tmp_path / "modes.frd")}
    files = {"stiffness": "sti", "mass": "mas", "labels": "dof"}
    imported = MM | {"kind": "imported", "modes": 4} | {k: str(tmp_path / f"matrices.{v}") for k, v in files.items()}
    assert hertz(modal) == pytest.approx(hertz(solid), rel=2e-3)
    assert hertz(imported) == pytest.approx(hertz(modal), rel=1e-5)

    tip = {"at": [0.02, 0.03, 1.0]}
    label = {"at": f"{mesh.groups['tip'][-1] + 1}.1"}
    deflection = response(modal, tip, kind="displacement", **tip)
    assert deflection == pytest.approx(1 / (3 * 7e10 * 0.06 * 0.04**3 / 12), rel=0.03)
    assert response(imported, label, kind="displacement", **label) == pytest.approx(deflection, rel=1e-4)
    for kind in "strain", "stress":
        gauge = {"kind": kind, "at": [0.02, 0.0, 0.25], "direction": [0.0, 1.0, 2.0]}
        assert response(modal, tip, **gauge) == pytest.approx(response(solid, tip, **gauge), rel=0.03)
    with pytest.raises(InputError, match="no node lies at"):
        response(modal, tip, kind="stress", at=[0.02, 0.013, 0.26])


@pytest.mark.parametrize("separator", [",", " ", ";"])
def test_a_whole_matrix_as_a_table_of_text(tmp_path, separator):
    stiffness = np.array([[2, -1, 0], [-1, 2, -1], [0, -1, 1]])
    np.savetxt(tmp_path / "K.txt", stiffness, fmt="%d", delimiter=separator, header="stiffness")
    np.testing.assert_array_equal(read_matrix(tmp_path / "K.txt", None, "stiffness").matrix.toarray(), stiffness)
