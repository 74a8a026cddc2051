"""SubDyn, soil and ElastoDyn files, against SubDyn's own results and closed forms."""

from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

from vsense import InputError
from vsense.formats.subdyn import soil_files
from vsense.structures.base import Structure
from vsense.structures.model_error import EXACT
from vsense.structures.modes import solve_modes, static_solver
from vsense.structures.point import Point

MODELS = Path(__file__).parent.parent / "inputs" / "models"
PILE = (MODELS / "sd_nosliver.dat").read_text()
ON_SOIL = PILE.replace("1 1 1 1 1 1 1\n", '1 0 1 1 1 0 1 "the soil.txt" ! A comment.\n', 1)
TOWER = """--- ELASTODYN TOWER
A test input
2 NTwInpSt - Number of stations
{first} FAStTunr(1)
{second} FAStTunr(2)
4 AdjTwMa
9 AdjFASt
25 AdjSSSt
HtFract TMassDen TwFAStif TwSSStif
(-) (kg/m) (Nm^2) (Nm^2)
0.0 500 2.0D9 8.0D9
1.0 500 2.0D9 8.0D9
"""


def subdyn(file, **keys):
    return Structure.parse({"kind": "subdyn", "file": str(MODELS / file), "modes": 4} | keys)


def hertz(structure):
    return solve_modes(structure).omega / (2 * np.pi)


@pytest.mark.parametrize(
    ("file", "expected"),
    [("sd_ssi.dat", [3.398] * 2), ("sd_two_tp.dat", [2.495] * 4), ("sd_sliver.dat", [2.495] * 2)],
)
def test_soil_two_transition_pieces_and_a_sliver(file, expected):
    """The references are Euler-Bernoulli's. The files ask for Timoshenko's beams, which are softer."""
    slender = hertz(subdyn(file, theory="euler_bernoulli"))[: len(expected)]
    own = hertz(subdyn(file))[: len(expected)]
    assert slender == pytest.approx(expected, rel=1e-3)
    assert own == pytest.approx(expected, rel=0.01)
    assert (own < 0.998 * slender).all()


def test_the_files_timoshenko_pile_has_the_frequency_of_the_beam_equations():
    """A cantilever's frequency is that at which no mix of foot moment and shear leaves its tip free of both."""
    area = np.pi / 4 * (1 - 0.95**2)
    inertia = np.pi / 64 * (1 - 0.95**4)
    shear_stiffness = 0.53 * 8.08e10 * area  # Cowper's coefficient for a thin tube.

    def tip_determinant(frequency):
        inertial = 7850 * (2 * np.pi * frequency) ** 2
        slopes = [  # Of deflection, rotation, moment and shear.
            [0, 1, 0, 1 / shear_stiffness],
            [0, 0, 1 / (2.1e11 * inertia), 0],
            [0, -inertial * inertia, 0, -1],
            [-inertial * area, 0, 0, 0],
        ]
        return np.linalg.det(expm(20 * np.array(slopes))[2:, 2:])

    assert hertz(subdyn("sd_two_tp.dat"))[0] == pytest.approx(brentq(tip_determinant, 2, 3), rel=3e-4)


@pytest.mark.parametrize("theory", ["euler_bernoulli", "timoshenko"])
@pytest.mark.parametrize("height", ["10.000001", "10.001", "10.02"])
def test_a_sliver_changes_neither_the_modes_nor_the_moment_in_it(tmp_path, theory, height):
    (tmp_path / "pile.dat").write_text((MODELS / "sd_sliver.dat").read_text().replace("10.001", height))
    pile = subdyn(tmp_path / "pile.dat", theory=theory)
    assert hertz(pile) == pytest.approx(hertz(subdyn("sd_nosliver.dat", theory=theory)), rel=1e-4)
    deflection = static_solver(pile, EXACT)(pile.row(Point(kind="displacement", at="transition")))
    assert pile.row(Point(kind="moment", member="2", at=0.0)) @ deflection == pytest.approx(10.0, rel=1e-4)


def test_coupled_soil_stiffness_and_mass(tmp_path):
    (tmp_path / "pile.dat").write_text(ON_SOIL)
    (tmp_path / "the soil.txt").write_text("!--- SSI\n2e8 Kxx\n-1e9 Kxty\n9e9 Ktyty\n5e4 Mxx\n")
    assert soil_files(tmp_path / "pile.dat") == [tmp_path / "the soil.txt"]
    pile = subdyn(tmp_path / "pile.dat")
    deflection = static_solver(pile, EXACT)(pile.row(Point(kind="displacement", at="transition")))
    foot = [pile.row(Point(kind=kind, at="1")) @ deflection for kind in ("displacement", "tilt")]
    assert foot == pytest.approx(np.linalg.solve([[2e8, -1e9], [-1e9, 9e9]], [1, 20]))
    steel = 7850 * 20 * np.pi / 4 * (1 - 0.95**2)
    assert pile.base_inertia() @ pile.translation() == pytest.approx(steel + 5e4)
    assert hertz(subdyn(tmp_path / "pile.dat", supports=[{"at": 1}])) == pytest.approx(hertz(subdyn("sd_nosliver.dat")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PILE.replace("2 2 3 1 1 1c", "2 2 3 1 1 2"), "line 27: this member is a cable"),
        (PILE.replace("2 0 0 10 1", "2 0 0 10 4"), "a ball joint"),
        (PILE.replace("3 1 1 1 1 1 1", "3 1 1 1 0 0 0"), "locked"),
        (PILE.replace("3 1 1 1 1 1 1", "3 0 1 1 1 1 1 1"), "floating"),
        (PILE.replace("2 NMembers", "1 NMembers"), "more rows"),
        (PILE.replace("2 2 3 1 1 1c", "1 2 3 1 1 1c"), "occurs twice"),
        (PILE.replace("2 2 3 1 1 1c", "2 2 7 1 1 1c"), "no joint 7"),
        (PILE.replace("1.0 0.025", "1.0 0.7"), "thicker than half"),
        (ON_SOIL.replace("the soil", "absent"), "no such soil file"),
        (ON_SOIL, "Ktyty is missing"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, cause):
    (tmp_path / "pile.dat").write_text(text)
    (tmp_path / "the soil.txt").write_text("2e8 Kxx\n")
    with pytest.raises(InputError, match=cause):
        hertz(subdyn(tmp_path / "pile.dat"))


def test_the_oc3_pile_has_subdyns_frequencies(data):
    pile = subdyn(data / "oc3-monopile/NRELOffshrBsline5MW_OC3Monopile_SubDyn.dat")
    assert hertz(pile)[:3] == pytest.approx([6.072686, 6.072686, 25.72555], rel=0.01)
    assert len(pile.translation()) == 54


def test_the_iea_15_mw_monopile_under_its_tower(data):
    turbine = subdyn(
        data / "iea-15mw/IEA-15-240-RWT-Monopile_SubDyn.dat",
        joints={"top": [0.0, 0.0, 144.386]},
        sections={"tower": {"elastodyn": str(data / "iea-15mw/IEA-15-240-RWT-Monopile_ElastoDyn_tower.dat")}},
        members={"tower": {"joints": ["transition", "top"], "section": "tower", "elements": 20}},
        masses=[{"at": "top", "mass": 9.5e5, "offset": [0.0, 0.0, 4.5], "inertia": [3e8, 2e8, 2e8]}],
        gravity=9.81,
    )
    assert hertz(turbine)[0] == pytest.approx(0.17, rel=0.05)


def test_elastodyns_two_stiffnesses_and_their_factors(tmp_path):
    def tower(first, second):
        (tmp_path / "tower.dat").write_text(TOWER.format(first=first, second=second))
        segment = {"length": 20.0, "elastodyn": str(tmp_path / "tower.dat")}
        return hertz(Structure.parse({"kind": "tower", "segments": [segment], "modes": 2}))

    plain = 1.875104**2 * np.sqrt(2e9 / 500) / 20**2 / (2 * np.pi)
    assert tower(1, 1) == pytest.approx([plain * 3 / 2, plain * 2 * 5 / 2], rel=1e-5)
    assert tower(4, 4)[0] == pytest.approx(plain * 3, rel=1e-5)
    with pytest.raises(InputError, match=r"FAStTunr\(1\) and FAStTunr\(2\) differ"):
        tower(1.1, 1)


def test_a_members_mdivsize_sets_its_elements(tmp_path):
    assert hertz(subdyn("sd_mdivsize.dat"))[2:] == pytest.approx([5.80] * 2, abs=0.005)
    assert hertz(subdyn("sd_mdivsize.dat")) == pytest.approx(hertz(subdyn("sd_mdivsize.dat", divisions=10)))
    (tmp_path / "pile.dat").write_text((MODELS / "sd_mdivsize.dat").read_text().replace("1c 0 4.0", "1c 0"))
    assert hertz(subdyn(tmp_path / "pile.dat"))[2] == pytest.approx(9.23, abs=0.005)


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"MDivSize\n": "MFlood\n"}, "'MFlood'"),
        ({"MDivSize\n": "MDivSize Grouted\n", "0 4.0": "0 4.0 True"}, "'Grouted'"),
        ({"XsecT": "XsecT AddedMass", "1.5 0.03": "1.5 0.03 200"}, "'AddedMass'"),
        ({"1.5 0.03": "1.5 0.03 200"}, "7"),
        ({"JointStiff": "JointStiff JointMass", "40 1 0 0 0 0": "40 1 0 0 0 0 5"}, "'JointMass'"),
    ],
)
def test_a_column_that_is_not_known_is_refused(tmp_path, changes, column):
    text = (MODELS / "sd_mdivsize.dat").read_text()
    for old, new in changes.items():
        text = text.replace(old, new)
    (tmp_path / "pile.dat").write_text(text)
    with pytest.raises(InputError, match=rf"line \d+: vsense does not know the column {column}"):
        hertz(subdyn(tmp_path / "pile.dat"))
