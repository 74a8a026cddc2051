"""A turbine whose study has the wrong soil, or none. The truth has three layers, and scours before the last file."""

import numpy as np
import pytest
from helpers import scores
from turbine_site import write_turbine_site

from vsense.cache.physics import plant
from vsense.cache.store import Store
from vsense.case.run import run_case
from vsense.cli.scaffold import STUDIES
from vsense.errors import InputError
from vsense.filtering.results import ErrorBudget, Estimate
from vsense.pipeline.check import check_study
from vsense.pipeline.plan import plan_study
from vsense.pipeline.surveys import settled_case, survey_study
from vsense.pipeline.tidy import leftovers
from vsense.studies.study import Study
from vsense.turbine.axes import Sections
from vsense.turbine.template.simulation import Weather, true_tower

SCOURED = 0.02
WEATHERS = [
    Weather(wind_speed=13.0, yaw=250.0, wave_height=1.8, wave_period=6.0, wave_heading=280.0),
    Weather(wind_speed=22.0, yaw=40.0, wave_height=2.5, wave_period=7.0, wave_heading=80.0, idling=True),
    Weather(wind_speed=9.0, yaw=130.0, wave_height=1.2, wave_period=5.5, wave_heading=170.0),
    Weather(wind_speed=11.0, yaw=300.0, wave_height=1.5, wave_period=6.0, wave_heading=330.0, soil=SCOURED),
]
PILE = {"length": 30.0, "diameter": 6.0, "thickness": 0.06, "density": 8500.0}
TOWER = {"length": 77.6, "diameter": [6.0, 3.87], "thickness": [0.027, 0.019], "density": 8500.0}
CLAMPED = {"structure.start": -20.0, "structure.supports": None, "structure.segments": [PILE, TOWER]}
FAR_TOO_SOFT = {"structure.segments.0.soil_stiffness": 3e6}
MATRIX = CLAMPED | {"structure.mudline_stiffness": {"lateral": 2.6e9, "coupling": -2.3e10, "rotational": 2.9e11}}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_turbine_site(tmp_path_factory.mktemp("foundation"), WEATHERS)


def study(site, changes=None, count=4):
    records = [str(path) for path in sorted(site.glob("data/turbine/records/*.csv"))[:count]]
    overrides = {"targets.weld": None, "sweep": {"record.file": records}, **(changes or {})}
    return Study.read(site / STUDIES / "turbine.yaml", overrides)


def settled(study, number, store):
    return settled_case(study, (number,), survey_study(study, store, storing=False).changes[number])


def assert_right(result):
    assert np.abs(result.scores["del_error"][:2]).max() < 0.03
    assert min(result.scores["coverage"][:2]) > 0.85


@pytest.mark.parametrize("changes", [{}, {"structure.segments.0.soil_stiffness": 1e10}, FAR_TOO_SOFT, MATRIX])
def test_any_soil_is_fitted_from_one_file(site, changes):
    result = run_case(study(site, changes).case((1,)))
    assert_right(result)
    assert not result.findings
    true = plant(true_tower(1.0), None).frequencies[:2]
    np.testing.assert_allclose(result.scores["measured_frequency"], true, rtol=0.03)
    assert result.scores["model_frequency"][0] == pytest.approx(true[0], rel=0.015)  # The study's top is lighter.


def test_the_soil_that_is_not_fitted_spoils_the_loads_by_what_its_uncertainty_says(site):
    fitted = scores(study(site).case((0,)))
    first = fitted["model_frequency"]["mudline_e"]
    loads = {}
    for error in 0.001, 0.01:
        given = {"by_shapes": {"value": first * (1 - error), "error": 0.002}, "first": {"value": first, "error": 0.5}}
        loads[error] = scores(study(site, {"turbine.foundation.measured": given}).case((0,)))["del"]["mudline_n"]
    given = {"by_shapes": {"value": first, "error": 0.009}, "first": {"value": first, "error": 0.5}}
    uncertain = scores(study(site, {"turbine.foundation.measured": given}).case((0,)))
    change = abs(loads[0.01] / loads[0.001] - 1)
    assert uncertain["foundation_uncertainty"]["mudline_n"] == pytest.approx(change, rel=0.4)
    assert uncertain["del_high"]["mudline_n"] > (1 + 1.5 * change) * uncertain["del"]["mudline_n"]


def test_scour_is_dated_and_each_period_gets_its_soil(site, tmp_path):
    before, after = (run_case(settled(study(site), number, Store(tmp_path))) for number in (1, 3))
    assert_right(before)
    assert_right(after)
    assert [each.scores["foundation_period"] for each in (before, after)] == [1, 2]
    assert "foundation_changed" not in [finding.code for finding in before.findings]
    assert any("The foundation changed by 2026-01-05 12:00" in warning for warning in after.warnings)
    assert after.scores["soil_factor"] < 0.1 * before.scores["soil_factor"]
    assert not list(tmp_path.iterdir())


def test_further_files_leave_the_older_cases_and_their_surveys_alone(site, tmp_path):
    store = Store(tmp_path)
    early = plan_study(study(site, count=2), store, storing=True).expansion
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.npz")}
    late = plan_study(study(site), store, storing=True).expansion
    assert late.keys[:2] == early.keys
    assert len(stored) >= 2
    assert all(path.stat().st_mtime_ns == written for path, written in stored.items())
    assert not {store.stage(key) for key in late.surveys} & leftovers(store, [study(site)]).files.keys()


def test_a_model_without_soil_that_disagrees_says_what_to_add(site, tmp_path):
    check = check_study(study(site, CLAMPED, count=1), Store(tmp_path))
    assert check.doubtful == 1
    assert "The model has no soil to fit" in str(check)
    assert "mudline_stiffness" in str(check)


def test_a_soil_that_is_held_fixed_is_compared(site):
    found = scores(study(site, {"turbine.foundation.fit": False}).case((3,)))
    assert found["model_frequency"] == found["stated_frequency"]
    assert "remove turbine.foundation.fit" in found["doubts"][0]


def test_a_soil_that_no_file_can_check_is_in_doubt(site):
    doubts = scores(study(site, {"turbine.foundation.measured": {}}).case((0,)))["doubts"]
    assert "neither checked nor fitted" in doubts[0]


def test_a_wrong_top_mass_is_not_blamed_on_the_soil(site):
    doubts = scores(study(site, {"structure.masses.0.mass": 2.7e5}).case((0,)))["doubts"]
    assert "Check its masses" in doubts[0]


def test_the_remedies_that_leave_the_soil_alone_are_refused(site, tmp_path):
    tuned = run_case(study(site, CLAMPED | {"estimator.tune_modes": True}).case((0,)))
    assert "soil_stiffness" in tuned.status
    for remedy in {"structure.calibrate": {"frequency": 0.25}}, {"identification": {"update": ["frequencies"]}}:
        with pytest.raises(InputError, match="soil_stiffness"):
            plan_study(study(site, CLAMPED | remedy, count=1), Store(tmp_path))


def test_the_error_budget_turns_with_the_nacelle(site):
    sections = Sections(study(site).case((0,)).targets)
    variances = np.array([4.0, 1.0, 2.5])
    estimate = Estimate(np.zeros((2, 3)), np.tile(np.sqrt(4 * variances), (2, 1)), budget=ErrorBudget(*[variances] * 4))
    turned = sections.turned_back(estimate, None, turn=np.radians([0.0, 90.0]))
    np.testing.assert_allclose(turned.budget.loads, [2.5, 2.5])
    np.testing.assert_allclose(sum(turned.budget), np.mean(turned.std**2, axis=0))
