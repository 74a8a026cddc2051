"""Users' meshes: each is read as its program means it, or refused with the cause."""

from itertools import product
from pathlib import Path

import meshio
import numpy as np
import pytest
from helpers import parsed
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from vsense import InputError
from vsense.cache.physics import prepared
from vsense.case.run import run_case
from vsense.formats.meshes.read import mesh_companions
from vsense.structures.base import Structure
from vsense.structures.modes import solve_modes
from vsense.structures.point import Point

MODELS = Path(__file__).parent.parent / "inputs" / "models"
ROOT = {"root": {"box": [[-1, -1, -0.001], [1, 1, 0.001]], "fixed": True}}
STEEL = "*Material, name=Steel\n*Density\n7850.,\n*Elastic\n2.1e+11, 0.3\n"


def solid(file, **keys):
    base = {"kind": "solid", "file": str(MODELS / file), "interior_modes": 4, "modes": 3, "interfaces": ROOT}
    return Structure.parse(base | keys)


def hertz(file, **keys):
    return solve_modes(solid(file, **keys)).omega / (2 * np.pi)


def bricks(layers=4, start=0, width=1):
    """Points and hexahedra of `layers` quarter metres of a bar of 0.1 x 0.06 m, with `width` elements along x."""
    x = np.linspace(-0.05, 0.05, width + 1)
    points = np.array([[a, b, c] for c, b, a in product(0.25 * (start + np.arange(layers + 1)), [-0.03, 0.03], x)])
    face = np.array([0, 1, width + 2, width + 1])
    first = np.concatenate([face, face + 2 * len(x)])
    return points, np.array([first + i + 2 * len(x) * k for k in range(layers) for i in range(width)])


def mesh_text(points, cells):
    nodes = "".join(f"{i}, {x!r}, {y!r}, {z!r}\n" for i, (x, y, z) in enumerate(points.tolist(), 1))
    elements = "".join(f"{i}, {', '.join(map(str, row + 1))}\n" for i, row in enumerate(cells, 1))
    return f"*Node\n{nodes}*Element, type=C3D8R, elset=All\n{elements}"


BAR = mesh_text(*bricks())


@pytest.fixture
def deck(tmp_path):
    def write(text, name="model.inp"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The bar's frequencies."""
    path = tmp_path_factory.mktemp("bar") / "bar.inp"
    path.write_text(BAR)
    return hertz(path)


@pytest.mark.parametrize(
    ("file", "keys", "first"),
    [
        ("flat.inp", {}, 21.08),
        ("ref_point.inp", {}, 21.08),
        ("two_node_blocks.inp", {}, 21.08),
        ("two_instances.inp", {"bonded": True}, 21.08),
        ("gmsh_same_tag.msh", {"interfaces": {"root": {"group": 1, "fixed": True}}}, 84.79),
        ("gmsh_other_tag.msh", {"interfaces": {"root": {"group": 1, "fixed": True}}}, 84.79),
        ("inp_shell.inp", {"ignore": ["s4r"]}, 84.79),
        ("inp_aluminium.inp", {"youngs_modulus": 2.1e11, "density": 7850.0, "poisson_ratio": 0.3}, 84.79),
        ("tube8_c3d10.inp", {}, 9.69),
    ],
)
def test_first_frequencies(file, keys, first):
    assert hertz(file, **keys)[0] == pytest.approx(first, rel=1e-3)


def test_a_turned_instance_and_the_files_material():
    assert solid("rotated_instance.inp").geometry().mesh.points.max(axis=0)[:2] == pytest.approx([0.05, 0.1])
    assert hertz("rotated_instance.inp") == pytest.approx(hertz("rotated_flat.inp"), rel=1e-6)
    aluminium = {"youngs_modulus": 7e10, "density": 2700.0, "poisson_ratio": 0.33}
    assert hertz("inp_aluminium.inp") == pytest.approx(hertz("gmsh_other_tag.msh", **aluminium), rel=1e-5)
    assert hertz("inp_aluminium.inp", density=4 * 2700.0) == pytest.approx(hertz("inp_aluminium.inp") / 2)


@pytest.mark.parametrize(
    ("file", "keys", "cause"),
    [
        ("two_instances.inp", {}, "share no nodes and have no .Tie"),
        ("two_instances.inp", {"bonded": False}, "not connected to a support"),
        ("inp_shell.inp", {}, r"S4R \(.*inp_shell.inp, line \d+\)"),
        ("inp_aluminium.inp", {"scale": 1e-3}, "give the file's `units`"),
    ],
)
def test_refusals_of_the_sample_files(file, keys, cause):
    with pytest.raises(InputError, match=cause):
        hertz(file, **keys)


@pytest.mark.parametrize("file", ["gmsh_rod.inp", "gmsh_rod_22.msh", "gmsh_rod_41_binary_all.msh"])
def test_gmshs_own_files_of_wedges_and_hexahedra_in_overlapping_groups(file):
    ends = {"root": {"group": "root", "fixed": True}, "tip": {"group": "tip"}}
    rod = solid(file, interfaces=ends, poisson_ratio=0.0)
    assert rod.reduced()["moments"][0, 0] == pytest.approx(7850 * np.pi * 0.05**2, rel=2e-3)
    exact = 1.8751**2 / (2 * np.pi) * np.sqrt(2.1e11 / 7850) * 0.025
    assert solve_modes(rod).omega[:2] / (2 * np.pi) == pytest.approx([exact] * 2, rel=0.005)
    assert rod.geometry().centres["tip"] == pytest.approx([0, 0, 1], abs=1e-9)


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("*Element, type=MASS, elset=M\n9, 20\n*Mass, elset=M\n5.\n", r"MASS .*\*Mass"),
        ("*Element, type=B31\n9, 17, 18\n", "B31"),
        ("*Node\n99, 0, 0, 2\n*Element, type=T3D2\n9, 17, 99\n", "T3D2"),
        ("*Element, type=T3D2, elset=T\n9, 1, 17\n*Solid Section, elset=T, material=Steel\n" + STEEL, "T3D2"),
        ("*Equation\n2\n1, 1, 1., 2, 1, -1.\n", r"\*Equation"),
        ("*Nonstructural Mass, elset=All, units=TOTAL MASS\n5.\n", "Nonstructural Mass"),
        (STEEL + "*Damping, alpha=0.1\n", "Damping"),
        ("*Step\n*Static\n*Model Change, remove\n4\n*End Step\n", "Model Change"),
        ("*Material, name=A\n*Elastic, type=ORTHOTROPIC\n1, 2\n*Density\n900\n", "not isotropic"),
        ("*Material, name=A\n*Elastic\n2e11, .3, 20\n1e11, .3, 500\n*Density\n900\n", "varies with temperature"),
        ("*Material, name=A\n*Elastic\n7e10, .3\n", "has no density"),
        ("*Material, name=A\n*Elastic\n210000., .3\n*Density\n7.85e-9\n", "may not be SI"),
        ("*Material, name=A\n*Elastic\n2.1e8, .3\n*Density\n7.85\n", "may not be SI"),
        (STEEL + STEEL.replace("Steel", "Other"), r"no \*Solid Section"),
        ("*Node\n1, 0, 0, 5\n", "label 1 is defined twice"),
        ("*Element, type=C3D4\n9, 1, 2, 3, 77\n", "node 77"),
        ("*Element, type=C3D4\n9, 1, 2\n", "truncated"),
        ("*Node\n99, 0, 0, 2\n*Element, type=C3D4\n9, 17, 18, 19, 99\n", "triangular faces meet"),
        ("*Include, input=absent.inp\n", "no such file"),
        ("*Include, input=model.inp\n", "includes itself"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(deck, extra, cause):
    with pytest.raises(InputError, match=cause):
        hertz(deck(BAR + extra))


TWO_STEPS = "*Step\n*Boundary\n1, PINNED\n*End Step\n*Step\n*Boundary\n2, 1, 3\n*End Step\n"
SPREAD = "*Node\n99, 0, 0, 1\n*Surface, type=NODE, name=Top\n17\n18\n19\n20\n"
SPREAD += "*Coupling, constraint name=C, ref node=99, surface=Top\n*Distributing\n"


@pytest.mark.parametrize(
    ("extra", "keys"),
    [
        (TWO_STEPS, {}),
        ("*Boundary\n20, 1, 1\n*Step\n*Static\n*Boundary\n20, 1, 1, 0.001\n*End Step\n", {}),
        (SPREAD + "*Step\n*Static\n*Cload\n99, 1, 5.\n*End Step\n", {}),
        (STEEL + "*Damping, alpha=0.1\n*Depvar\n3\n", {"damping_ratio": 0.01}),
        ("*Material, name=A\n*Elastic\n2.1e11, .3\n", {}),
        ("*Boundary\n20, 1\n", {"ignore": ["Boundary"]}),
    ],
)
def test_what_the_study_replaces_changes_nothing(deck, whole, extra, keys):
    bar = solid(deck(BAR + extra), **keys)
    assert solve_modes(prepared(bar, None)).omega / (2 * np.pi) == pytest.approx(whole)
    assert bar.doubts() == []


@pytest.mark.parametrize("material", ["210000, .3", "210, .3\n*Density\n7.85e-6", "2.1e11, .3\n*Density\n7850"])
def test_steel_in_any_metric_unit_on_a_scaled_mesh(deck, whole, material):
    points, cells = bricks()
    text = mesh_text(1000 * points, cells) + f"*Material, name=A\n*Elastic\n{material}\n"
    assert hertz(deck(text), scale=0.001) == pytest.approx(whole)


@pytest.mark.parametrize("extra", ["*Boundary\n20, 1\n", SPREAD + "*Boundary\n99, PINNED\n"])
def test_a_support_that_the_study_leaves_out_flags_the_case(deck, whole, extra):
    file = deck(BAR + extra)
    assert hertz(file) == pytest.approx(whole)
    result = run_case(parsed((MODELS / "flat.yaml").read_text().replace("flat.inp", str(file))))
    assert any("*Boundary in model.inp" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("extra", "cause"), [(TWO_STEPS, "from step to step"), (SPREAD + "*Boundary\n99, PINNED\n", "distributing")]
)
def test_supports_that_are_not_modelled_cannot_be_used(deck, extra, cause):
    with pytest.raises(InputError, match=cause):
        hertz(deck(BAR + extra), interfaces={})


def test_a_deck_as_cae_writes_it_in_millimetres(deck, whole):
    points, cells = bricks()
    deck(mesh_text(1000 * points, cells), "parts/mesh.inp")
    path = deck(
        """*Heading
** Job name: Job-1
*Preprint, echo=NO, model=NO
*Part, name="Long bar"
*INCLUDE,
 INPUT=parts/mesh.inp
*Elset, elset=Set-1, generate
 1, 4, 1
*Solid Section, elset=Set-1, material=Steel
,
*End Part
*Assembly, name=Assembly
*Instance, name="Long bar-1", part="Long bar"
*End Instance
*Node
      1,           0.,           0.,        -20.
*Nset, nset=m_Set-1
 1,
*Elset, elset=_s_Surf-1_S1, internal, instance="Long bar-1"
 1,
*Surface, type=ELEMENT, name=s_Surf-1
_s_Surf-1_S1, S1
*Coupling, constraint name=Root, ref node=m_Set-1, surface=s_Surf-1
*Kinematic
*End Assembly
*Material, name=Steel
*Density
 7.85e-09,
*Elastic
210000., 0.3
*Plastic
355., 0.
*Boundary
m_Set-1, ENCASTRE
*Step, name=Step-1, nlgeom=NO, perturbation
*Frequency, eigensolver=Lanczos, normalization=mass
5, , , , ,
*Output, field, variable=PRESELECT
*End Step
"""
    )
    assert hertz(path, units="N-mm-t", interfaces={}) == pytest.approx(whole)
    assert solid(path, units="N-mm-t", interfaces={}).geometry().centres["Root"] == pytest.approx([0, 0, -0.02])
    assert hertz(path, units="N-mm-t", interfaces={"end": {"group": "S_SURF-1", "fixed": True}}) == pytest.approx(whole)
    assert hertz(path, scale=1e-3, interfaces={}) == pytest.approx(whole)
    assert path.parent / "parts/mesh.inp" in mesh_companions(path)


def test_the_files_supports_and_two_materials(deck, whole):
    supported = BAR + "*Nset, nset=Root, generate\n1, 4\n*Boundary,\nRoot, 1, 3\n"
    assert hertz(deck(supported), interfaces={}) == pytest.approx(whole)
    assert hertz(deck(supported)) == pytest.approx(whole)
    light = "*Material, name=Al 6061\n*Density\n2700\n*Elastic\n7e10, 0.33\n"
    light += "*Elset, elset=Tip\n4\n*Elset, elset=Rest\n1,2,3\n"
    sections = "*Solid Section, elset=Tip, material=al6061\n*Solid Section, elset=Rest, material=STEEL\n"
    both = deck(BAR + STEEL + light + sections, "both.inp")
    region = {"box": [[-1, -1, 0.75], [1, 1, 1]], "youngs_modulus": 7e10, "density": 2700.0, "poisson_ratio": 0.33}
    assert hertz(both) == pytest.approx(hertz(deck(BAR), regions={"tip": region}))
    assert solid(both).parameters()["density_Al_6061"].value == 2700


def test_a_tie_between_meshes_that_do_not_match(deck, whole):
    lower = mesh_text(*bricks(2)) + "*Surface, name=Top\n2, S2\n"
    upper = mesh_text(*bricks(2, width=3)) + "*Elset, elset=Low\n1, 2, 3\n*Surface, name=Bottom\nLow, S1\n"
    text = f"*Part, name=A\n{lower}*End Part\n*Part, name=B\n{upper}*End Part\n*Assembly\n*Instance, name=A-1, part=A\n"
    text += "*End Instance\n*Instance, name=B-1, part=B\n0, 0, GAP\n*End Instance\n"
    text += "*Tie, name=Joint, adjust=yes\nB-1.Bottom, A-1.Top\n*End Assembly\n"
    assert hertz(deck(text.replace("GAP", "0.5001"))) == pytest.approx(whole, rel=0.003)
    with pytest.raises(InputError, match="'Joint' do not touch"):
        hertz(deck(text.replace("GAP", "0.6")))


VECTORS = st.tuples(*[st.integers(-9, 9)] * 3).map(np.array)
PLACEMENTS = st.tuples(VECTORS, VECTORS, VECTORS.filter(np.any), st.integers(-360, 360), st.booleans())


@settings(max_examples=12)
@given(st.sets(st.integers(1, 3)), st.lists(PLACEMENTS, min_size=4, max_size=4), st.sampled_from(["tie", "key", ""]))
def test_a_mesh_split_into_moved_and_turned_instances(tmp_path_factory, whole, cuts, placements, bond):
    edges = [0, *sorted(cuts), 4]
    parts = instances = ties = ""
    for i, (shift, pivot, axis, angle, independent) in enumerate(placements[: len(edges) - 1]):
        points, cells = bricks(edges[i + 1] - edges[i], edges[i])
        back = Rotation.from_rotvec(-angle * axis / np.linalg.norm(axis), degrees=True)
        mesh = mesh_text(back.apply(points - pivot) + pivot - shift, cells)
        mesh += f"*Surface, name=Low\n1, S1\n*Surface, name=High\n{len(cells)}, S2\n"
        place = "\n".join(", ".join(map(str, row)) for row in (shift, [*pivot, *pivot + axis, angle]))
        parts += f"*Part, name=P{i}\n{'' if independent else mesh}*End Part\n"
        instances += f"*Instance, name=I{i}, part=P{i}\n{place}\n{mesh if independent else ''}*End Instance\n"
        ties += f"*Tie, name=T{i}\nI{i}.Low, I{i - 1}.High\n" if i and bond == "tie" else ""
    path = tmp_path_factory.mktemp("split") / "split.inp"
    path.write_text(f"{parts}*Assembly, name=A\n{instances}{ties}*End Assembly\n")
    if cuts and not bond:
        with pytest.raises(InputError, match="share no nodes"):
            hertz(path)
        return
    keys = {"bonded": True} if bond == "key" else {}
    assert hertz(path, **keys) == pytest.approx(whole, rel=1e-6)
    assert solid(path, **keys).geometry().mesh.points.max(axis=0) == pytest.approx([0.05, 0.03, 1.0])


def test_a_flattened_deck_places_nodes_by_its_system(deck, whole):
    points, cells = bricks()
    local = (points - [1, 2, 3])[:, [1, 2, 0]]
    assert hertz(deck("*System\n1, 2, 3, 1, 3, 3\n1, 2, 4\n" + mesh_text(local, cells))) == pytest.approx(whole)


def test_other_formats_a_scale_and_an_inverted_element(tmp_path, whole):
    points, cells = bricks()
    for name in "bar.vtu", "bar.xdmf", "bar.bdf", "bar.inp":
        meshio.write_points_cells(tmp_path / name, 1000 * points, [("hexahedron", cells)])
        assert hertz(tmp_path / name, scale=1e-3) == pytest.approx(whole)
    assert mesh_companions(tmp_path / "bar.xdmf") == [tmp_path / "bar.h5"]
    bulk = (tmp_path / "bar.bdf").read_text()
    (tmp_path / "bar.bdf").write_text(bulk.replace("ENDDATA", "CONM2,9,20,,5.0\nENDDATA"))
    with pytest.raises(InputError, match="CONM2"):
        hertz(tmp_path / "bar.bdf")
    meshio.write_points_cells(
        tmp_path / "fin.vtu", [*points, [0, 0, 2]], [("hexahedron", cells), ("triangle", [[18, 19, 20]])]
    )
    with pytest.raises(InputError, match="triangle"):
        hertz(tmp_path / "fin.vtu")
    cells[2] = np.roll(cells[2], 4)
    meshio.write_points_cells(tmp_path / "bad.vtu", points, [("hexahedron", cells)])
    with pytest.raises(InputError, match=r"inverted.*number 3"):
        hertz(tmp_path / "bad.vtu")


def test_a_gauge_on_a_coarse_curved_tube_reads_beam_theory():
    tube = solid("tube8_c3d10.inp")
    points = tube.geometry().mesh.points
    length = points[:, 2].max()
    tube = solid("tube8_c3d10.inp", interfaces=ROOT | {"tip": {"box": [[-1, -1, length], [1, 1, length]]}})
    deflection = np.linalg.solve(tube.matrices().stiffness, tube.row(Point(kind="displacement", at="tip")))
    stress = tube.row(Point(kind="stress", at=[-0.48, 0.14, length / 2], direction="z")) @ deflection
    assert stress == pytest.approx(length / 2 * 0.48 / (np.pi / 4 * (0.5**4 - 0.45**4)), rel=0.04)
