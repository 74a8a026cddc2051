"""Small campaigns whose right totals are known."""

import shutil
from pathlib import Path

import pytest
from inline import cube_inline

import vsense

CAMPAIGNS = Path(__file__).parents[1] / "inputs/campaigns"


def test_four_files_that_overlap_are_six_minutes(folder):
    cube = cube_inline(CAMPAIGNS / "overlap/study.yaml").sel(target="weld")
    assert float(cube["hours_covered"]) == pytest.approx(0.1)
    assert float(cube["campaign_damage"]) == pytest.approx(8.47e-9, rel=0.005)
    with pytest.raises(vsense.InputError, match=r"stress_range: 90 Pa .* write 90e6"):
        cube_inline(CAMPAIGNS / "overlap/study.yaml", {"fatigue.curve": {"stress_range": 90, "slope": 3}})


def test_the_same_runs_under_other_names_have_one_life(folder):
    for order in "by_seed", "by_wind":
        cube = cube_inline(CAMPAIGNS / f"undated-life/{order}.yaml", {"report": []})
        assert float(cube["fatigue_life"].sel(target="weld")) == pytest.approx(371.6, abs=0.05)


def test_an_outage_in_the_windiest_file_is_reported_and_its_damage_stays(folder):
    """With its true winds, the campaign has a life of 127 years."""
    shutil.copytree(CAMPAIGNS / "outage-marker", folder.path / "site")
    scada = folder.path / "site/scada.csv"
    scada.write_text(scada.read_text().replace(",9999", ",6").replace(",18\n", ",-1\n"))
    cube = cube_inline("site/study.yaml").sel(target="weld")
    assert "wind" in cube["warnings"].values[2]
    assert int(cube["unbinned_files"]) == 1
    assert float(cube["fatigue_life"]) < 127 < float(cube["fatigue_life_high"])
