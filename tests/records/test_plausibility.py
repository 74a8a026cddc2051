"""Markers and wrong units in operating conditions."""

import numpy as np
import pytest
from helpers import observe
from site_data import WINDS, samples, table, winds, write_logs, write_study

from vsense import InputError
from vsense.studies.study import Study

SOURCE = "{file: scada.csv, stamps: start}"


@pytest.fixture
def site(tmp_path):
    write_logs(tmp_path)
    return tmp_path


def save(site, heading, factor=1.0, outage=None):
    rows = table().rename(columns={"wind [m/s]": heading})
    rows[heading] *= factor
    if outage is not None:
        rows.loc[:20, heading] = outage
    rows.to_csv(site / "scada.csv", index=False)


@pytest.mark.parametrize(
    ("heading", "condition", "marker"),
    [
        ("wind [m/s]", "wind", 9999),
        ("wind [m/s]", "wind", 99.99),
        ("wind", "wind", -1),
        ("wind", "{channel: wind, quantity: other}", 9999),
        ("wind", "{channel: wind, range: [1, 30]}", 0),
    ],
)
def test_an_outage_is_a_gap_and_is_reported(site, heading, condition, marker):
    save(site, heading, outage=marker)
    first, *others = samples(site, SOURCE, condition)
    assert np.isnan(first.statistics["wind"].mean)
    assert f"'wind' reads {marker}, which is not plausible" in first.warnings[0]
    assert {finding.severity for finding in first.findings} == {"repaired"}  # So its damage stays in the life.
    assert [each.statistics["wind"].mean for each in others] == WINDS[1:]


def test_a_negative_power_is_no_outage(site):
    save(site, "power [kW]", -1.0)
    assert winds(site, SOURCE, "{channel: power, quantity: power}") == [-6000, -12000, -18000]


def test_another_machine_keeps_its_speed_but_not_a_marker(site):
    save(site, "rotor_speed [rpm]", 300.0, outage=-9999)
    study = write_study(site, SOURCE, "rotor_speed")
    study.write_text(study.read_text().replace("{wind: ", "{rotor: ").replace("condition: wind", "condition: rotor"))
    study = Study.read(study)
    found = [observe(study.case(index))[1] for index in study.indices()]
    speeds = [each.statistics["rotor"].mean for each in found]
    np.testing.assert_allclose(speeds, [np.nan, 120 * np.pi, 180 * np.pi])
    assert {finding.severity for each in found for finding in each.findings} == {"repaired"}


def test_a_wind_in_kilometres_an_hour_is_converted_or_refused(site):
    save(site, "wind_kmh", 3.6)
    assert winds(site, SOURCE, "wind_kmh") == WINDS
    save(site, "wind", 3.6)
    with pytest.raises(InputError, match=r"reaches 64\.8 and so is hardly a wind in m/s"):
        winds(site)
    assert winds(site, "{file: scada.csv, stamps: start, units: {wind: km/h}}") == WINDS


def test_a_stated_quantity_needs_its_unit(site):
    save(site, "wind [deg]")
    with pytest.raises(InputError, match="does not convert to m/s"):
        winds(site, SOURCE, "{channel: wind, quantity: wind_speed}")
