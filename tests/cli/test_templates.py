"""The answers of the building's and the bridge's templates. Their guides run their commands and views."""

import pytest
from helpers import scores

import vsense
from vsense.cache.store import Store
from vsense.pipeline.plan import plan_study
from vsense.studies.study import Study


def template(name, folder):
    return Study.read(vsense.init(folder, template=name))


@pytest.mark.parametrize("name", ["building", "bridge"])
def test_every_case_and_view_of_a_template_is_valid(name, tmp_path):
    study = template(name, tmp_path)
    assert len(plan_study(study, Store(tmp_path)).missing) == study.count


def test_the_bridge_s_four_gauges_give_stress_and_fatigue_with_a_model_that_is_not_the_truth(tmp_path):
    case = template("bridge", tmp_path).case((2, 0))
    found = scores(case)
    assert not found["shared_model"]
    for target in "pier", "second_span":
        assert found["nrmse"][target] < 0.25
        assert found["coverage"][target] > 0.85
        assert abs(found["del_error"][target]) < 0.15
        assert found["damage"][target] == pytest.approx(found["reference_damage"][target], rel=0.5)
        assert found["damage"][target] > 0


def test_the_building_has_one_layout_for_both_hazards_and_a_truth_of_its_own(tmp_path):
    study = template("building", tmp_path)
    earthquake, wind = (scores(study.case((2, hazard, 0))) for hazard in (0, 1))
    assert earthquake["layout"] == wind["layout"]
    assert study.case((2, 0, 0)).truth.springs != study.case((2, 0, 0)).structure.springs
    assert max(earthquake["nrmse"].values()) < 0.15
    assert max(wind["nrmse"].values()) < 0.3
