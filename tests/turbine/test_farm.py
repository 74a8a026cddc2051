"""A farm's study, and what its turbines without gauges learn from the one that has them."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inline import cube_inline, run_inline

from vsense.cache.store import Store
from vsense.case.run import run_case
from vsense.errors import InputError
from vsense.pipeline.surveys import settled_case, survey_study
from vsense.studies.document import Document
from vsense.studies.study import Study, find_study
from vsense.turbine.learning import thinned
from vsense.turbine.lesson import CORRECTIONS, GaugedFile, fitted_trend, learn, rotor_model
from vsense.turbine.priors import USUAL
from vsense.turbine.rotor import Rotor
from vsense.turbine.template import files as turbine
from vsense.turbine.template.simulation import Weather

WEATHERS = [
    Weather(wind_speed=9.0, yaw=130.0, wave_height=1.0, wave_period=5.5, wave_heading=150.0),
    Weather(wind_speed=18.0, yaw=300.0, wave_height=2.4, wave_period=6.5, wave_heading=270.0),
    Weather(wind_speed=25.0, yaw=40.0, wave_height=3.4, wave_period=8.0, wave_heading=70.0, idling=True),
    Weather(wind_speed=15.0, yaw=240.0, wave_height=1.9, wave_period=6.0, wave_heading=260.0),
    Weather(wind_speed=11.0, yaw=200.0, wave_height=1.3, wave_period=5.5, wave_heading=220.0),
]
OWNERS = "AAABB"
TOP_ONLY = {"sensors.low": None, "sensors.mid": None, "sensors.ring": None}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The tables' thrust is 12 % too high, no prior is given, and one table holds the rows of both turbines."""
    folder = tmp_path_factory.mktemp("farm")
    texts = turbine.simulated_files(WEATHERS, {}, duration=300.0)
    for owner, name in zip(OWNERS, sorted(name for name in texts if name.startswith("records/")), strict=True):
        (folder / f"{owner}_{name.removeprefix('records/')}").write_text(texts[name])
    (folder / "scada.csv").write_text(texts["scada.csv"])
    table = pd.read_csv(folder / "scada.csv")
    table.assign(turbine=np.repeat(list(OWNERS), 300)).to_csv(folder / "scada.csv", index=False)

    lines = turbine.rotor_table_lines()
    for row in range(lines.index("# Thrust coefficient") + 2, lines.index("# Torque coefficient") - 1):
        lines[row] = " ".join(str(1.12 * float(word)) for word in lines[row].split())
    (folder / "rotor.txt").write_text("\n".join(lines))

    study = Document.read(turbine.STUDY).data
    del study["sweep"], study["estimator"]["priors"], study["turbine"]["rotor"]["idling_drag_area"]
    study["turbine"]["rotor"]["tables"] = "rotor.txt"
    study["record"]["sources"]["scada"]["file"] = "scada.csv"
    study["targets"]["weld"]["around"] = 4
    study["fatigue"]["count_unseen"] = True
    study["report"] = []
    study["farm"] = {
        "B": {"record.file": "B_*.csv", "record.sources.scada.where": {"turbine": "B"}, **TOP_ONLY},
        "A": {"record.file": "A_*.csv", "record.sources.scada.where": {"turbine": "A"}},
    }
    (folder / "farm.yaml").write_text(json.dumps(study, indent=1))
    return folder


def test_a_farm_runs_and_its_turbine_without_gauges_learns(site, tmp_path):
    path = str(site / "farm.yaml")
    yesterday = {"farm.B": Study.read(site / "farm.yaml").header.farm["B"] | {"record.file": "B_*_1200.csv"}}
    assert run_inline(path, overrides=yesterday, results=tmp_path, cube=False).computed == 4
    assert run_inline(path, results=tmp_path, cube=False).computed == 1
    younger = {"farm.B.lifetime.age": 3}
    assert run_inline(path, overrides=younger, results=tmp_path, cube=False).computed == 0
    cube = cube_inline(path, younger, results=tmp_path)
    ages = cube["fatigue_life"] - cube["remaining_life"]
    assert ages.sel(target="weld_090").values == pytest.approx([3, 8])
    assert cube["record_name"].sel(turbine="B").values.tolist() == ["B_20260105_1200.csv", "B_20260105_1600.csv", ""]
    assert cube["hours_covered"].values == pytest.approx([2 / 12, 3 / 12])
    assert np.isfinite(cube["campaign_damage"].sel(target="weld_090")).all()

    follower = cube.sel(turbine="B").isel({"record.file": [0, 1]})
    assert (follower["learnt_files"] == 3).all()
    assert follower["thrust_factor"].values == pytest.approx(1 / 1.12, abs=0.04)
    assert follower["idling_drag_area"].values == pytest.approx(65, abs=20)
    assert (follower["shear_exponent"] == 0).all()
    assert (cube["learnt_files"].sel(turbine="A") == 0).all()
    at_mudline = follower.sel(target=["mudline_e", "mudline_n"])
    assert at_mudline["nrmse"].max() < 0.36
    assert np.abs(at_mudline["campaign_del_error"]).max() < 0.12


def test_a_turbine_learns_from_the_other_as_that_one_is_and_under_the_same_sweep(site):
    deeper = {"structure.water.level": 5.0, "record.file": "B_*.csv", **TOP_ONLY}
    study = Study.read(site / "farm.yaml", {"farm.B": deeper, "sweep.structure.damping_ratio": [0.01, 0.02]})
    assert study.count == 10
    case = study.case((0, 1, 1))
    ((name, cases),) = case.turbine.teachers()
    assert (name, len(cases), case.structure.water.level) == ("A", 3, 5.0)
    assert (cases[0]["structure"]["water"]["level"], cases[0]["structure"]["damping_ratio"]) == (0.0, 0.02)
    assert cases[0]["sensors"]["ring"]
    assert not any("channel" in target for target in cases[0]["targets"].values())

    turbines, *others = study.axes
    alone = replace(study, axes=[replace(turbines, labels=["B"], settings=turbines.settings[:1]), *others])
    assert alone.settings((0, 1, 1)) == study.settings((0, 1, 1))


def test_without_any_gauges_the_priors_are_the_usual_ones_and_a_typed_one_stays(site):
    study = Study.read(site / "farm.yaml", {"farm.A": None, "estimator.priors": {"thrust": {"time_scale": 0.7}}})
    result = run_case(study.case((0, 0)))
    assert "nothing_learnt" in [finding.code for finding in result.findings]
    assert result.scores["thrust_factor"] == 1
    assert result.scores["tuned_time_scale"][result.labels["target"].index("thrust")] == 0.7


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"farm.B": {"sensors.ring": None}}, r"line \d+: farm.B: give this turbine's `record.file`"),
        ({"farm.B": {"record.file": "C_*.csv"}}, r"farm.B.record.file: no file matches .*C_\*.csv"),
        ({"farm.A": {"record.file": "A_*.csv", "structure.strat": 1}}, "farm.A: structure.strat: unknown key"),
        ({"farm.A": {"record.file": "A_*.csv", "sensors.rign.at": 1}}, "farm.A: .*did you mean 'ring'"),
        ({"farm.A.lifetime.age": -1}, r"line \d+: farm.A.lifetime.age: "),
        ({"farm.A.lifetime.bins": [0, 9]}, "farm.A.lifetime: all turbines share 'bins'"),
        ({"farm.A": None, "farm.B": None}, "farm: give at least one turbine"),
        ({"sweep.record.file": {"glob": "A_*.csv"}}, "a farm has its own axes"),
        ({"turbine.learn_from": {"C": {"record.file": "A_*.csv"}}}, "learn_from.C: this turbine has no gauges"),
    ],
)
def test_a_wrong_farm_is_refused(site, tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        survey_study(Study.read(site / "farm.yaml", changes), Store(tmp_path), storing=False)


@given(st.floats(0.5, 20), st.floats(0, 2), st.integers(0, 99))
def test_many_files_give_the_trend_that_they_were_drawn_from(about, exponent, seed):
    random = np.random.default_rng(seed)
    winds = random.uniform(4, 25, 2000)
    values = about * (winds / 12) ** exponent * random.lognormal(0, np.log(1.5), 2000)
    found = fitted_trend(winds, values, USUAL["thrust"]["std"], 0.15)
    assert found == pytest.approx((about, exponent, 1.5), 0.05, 0.07)


def test_further_files_move_a_lesson_only_if_they_differ(site):
    rotor = Rotor(tables=str(site / "rotor.txt"), radius=63.0, hub_height=90.0)
    random = np.random.default_rng(0)

    def files(start, count, size):
        design = np.array([[20.0, 0, 0, 0]])
        draws = zip(random.uniform(5, 20, count), random.normal(size=count), strict=True)
        return [
            GaugedFile(
                start + i,
                wind,
                {"thrust.std": size * wind / 12 * 1.2**z},
                rotor_model(rotor),
                design,
                np.array([18 + z]),
            )
            for i, (wind, z) in enumerate(draws)
        ]

    first = files(0, 60, 3.0)
    learnt = learn(first, rotor, CORRECTIONS)
    assert learnt.corrections["thrust_factor"] == pytest.approx(0.9, abs=0.03)
    assert learn(files(60, 40, 3.0) + first, rotor, CORRECTIONS) == learnt
    rougher = learn(files(60, 40, 9.0) + first, rotor, CORRECTIONS)
    assert rougher.lesson != learnt.lesson
    assert rougher.corrections == learnt.corrections
    assert learn(first, rotor.model_copy(update={"radius": 80.0}), CORRECTIONS).corrections["thrust_factor"] == 1


@given(st.integers(0, 60_000))
def test_a_long_campaign_is_thinned_and_keeps_its_earlier_choices(count):
    chosen = thinned(range(count))
    assert min(count, 100) <= len(chosen) <= 600
    assert thinned(range(count + 144))[: len(chosen)] == chosen


def test_the_shipped_farm_gets_the_loads_of_turbines_that_it_has_not_learnt_from(data, tmp_path):
    study = Study.read(find_study("turbine-farm"), {"targets.weld": None})
    changes = survey_study(study, Store(tmp_path), storing=False).changes
    followers = [(index, each) for index, each in zip(study.indices(), changes, strict=True) if index[0]]
    results = [run_case(settled_case(study, *each)) for each in followers]
    assert not [finding for result in results for finding in result.findings if finding.severity == "doubt"]
    estimated, true = (np.array([result.scores[key][:2] for result in results]) for key in ("del", "reference_del"))
    assert np.linalg.norm(estimated, 4, axis=0) == pytest.approx(np.linalg.norm(true, 4, axis=0), rel=0.05)
