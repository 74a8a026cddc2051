"""Two files of which only one says in its header when it starts, or in which zone."""

import numpy as np
import pandas as pd
import pytest
from site_data import DAY, WINDS, cases, samples, table, write_log, write_logs

from vsense import InputError
from vsense.cache.keys import case_key


@pytest.fixture
def site(tmp_path):
    write_logs(tmp_path)
    return tmp_path


def in_local_time(site, logger="", scada=""):
    """Take the zones off all stamps, and put these lines above the headers."""
    for path in site.glob("log/*"):
        path.write_text(logger + path.read_text().replace("Z,", ","))
    (site / "scada.csv").write_text(scada + table().to_csv(index=False).replace("+00:00", ""))


def winds_and_codes(site, *settings):
    found = samples(site, *settings)
    assert {finding.severity for each in found for finding in each.findings} <= {"repaired"}
    return [each.statistics["wind"].mean for each in found], {finding.code for finding in found[0].findings}


@pytest.mark.parametrize("file", ["logger", "scada"])
@pytest.mark.parametrize(("zone", "code"), [("Europe/Berlin", "zone_shared"), ("CET", "zone_unclear")])
def test_a_file_without_a_zone_is_taken_to_share_the_other_s(site, file, zone, code):
    in_local_time(site, **{file: f"# Time zone: {zone}\n"})
    assert winds_and_codes(site) == (WINDS, {code})

    before = case_key(cases(site)[1])
    (site / "scada.csv").write_text((site / "scada.csv").read_text().replace(",12.0", ",13.0"))
    assert case_key(cases(site)[1]) != before


@pytest.mark.parametrize("logger", ["UTC", "EET"])
def test_an_unclear_zone_is_not_joined_to_another(site, logger):
    in_local_time(site, f"# Time zone: {logger}\n", "# Time zone: CET\n")
    with pytest.raises(InputError, match="does not say for sure how far it is from UTC"):
        samples(site)


@pytest.mark.parametrize("start", ["2025-03-25 10:00:00", "01/02/2025 10:00:00"])
@pytest.mark.parametrize("dated", [["log/f.csv"], ["scada.csv"], ["log/f.csv", "scada.csv"]])
def test_clocks_in_seconds_are_joined_whichever_states_a_start(tmp_path, start, dated):
    (tmp_path / "log").mkdir()
    texts = {
        "log/f.csv": "time,sway [mm]\n" + "".join(f"{k / 5},{np.sin(0.3 * k):.4f}\n" for k in range(100)),
        "scada.csv": "time,wind [m/s]\n" + "".join(f"{k},{5 + k / 10}\n" for k in range(40)),
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(f"# Start: {start}\n" * (name in dated) + text)
    (wind,), codes = winds_and_codes(tmp_path)
    assert wind == pytest.approx(5.95)
    assert codes == ({"start_shared"} if len(dated) == 1 else set())


def test_local_time_needs_no_zone_once_it_has_changed_back(tmp_path):
    hours = pd.date_range("2025-03-29", "2025-10-28", freq="30min", tz="Europe/Berlin").tz_localize(None)
    pd.DataFrame({"time": hours, "wind [m/s]": hours.hour}).to_csv(tmp_path / "scada.csv", index=False)
    path = tmp_path / "log/f.csv"
    write_log(path, DAY.replace(month=10, day=27, hour=7, minute=5), 10.0)
    path.write_text(path.read_text().replace("Z,", ","))
    assert winds_and_codes(tmp_path) == ([7], {"daylight_saving"})
