"""California's V2 strong-motion files."""

import re
import zipfile

import numpy as np
import pytest

from vsense import InputError, read_channels

NEW = "{count:6} points of {name} data equally spaced at  .010 sec, in {unit}. (8f10.5)"
OLD = "{count:5} POINTS OF {name} DATA EQUALLY SPACED AT  .010 SEC.  (UNITS: {unit})"


def channel_text(number, values, heading=NEW):
    lines = [
        f"Corrected accelerogram   1-A-2   Chan {number:2}:  Up",
        "1-A-2   Start time: 03/04/14, 14:23: 6.5 UTC (GPS)",
    ]
    for name, unit in ("accel", "cm/sec2"), ("veloc", "cm/sec"), ("displ", "cm"):
        lines.append(heading.format(count=len(values), name=name, unit=unit))
        lines += ["".join(f"{value:10.5f}" for value in values[i : i + 8]) for i in range(0, len(values), 8)]
    text = "\r\n".join([*lines, f"/&  ----------  End of data for channel {number}  ----------", ""])
    return text.upper() if heading is OLD else text


@pytest.mark.parametrize("seed", range(6))
def test_seeded_channels_come_back_from_one_file_or_a_zip(tmp_path, seed):
    random = np.random.default_rng(seed)
    values = random.uniform(-999, 999, (2, random.integers(3, 40))).round(5)
    texts = [channel_text(number, row, [NEW, OLD][seed % 2]) for number, row in zip([3, 12], values, strict=True)]
    (tmp_path / "r.V2").write_text("".join(texts))
    with zipfile.ZipFile(tmp_path / "r.zip", "w") as archive:
        for name, text in zip(["CHAN003.V2", "CHAN012.V2", "CHAN003.V3"], [*texts, "Spectra"], strict=True):
            archive.writestr(name, text)
    for name in "r.V2", "r.zip":
        found = read_channels(tmp_path / name)
        assert [each.unit for each in found.values()] == ["m/s2", "m/s", "m"] * 2
        np.testing.assert_allclose(found["acceleration_3"].values, values[0] / 100)
        np.testing.assert_allclose(found["displacement_12"].values, values[1] / 100)
        assert (found["velocity_3"].dt, found["velocity_3"].date) == (0.01, np.datetime64("2014-03-04T14:23:06.5"))


def test_a_file_that_is_cut_within_a_series_is_refused(tmp_path):
    text = channel_text(1, np.arange(20) + 0.12345)
    for lost in 3, 10, 45:
        (tmp_path / "r.V2").write_text(text[: text.index("\r\n/&") - lost])
        with pytest.raises(InputError, match="truncated"):
            read_channels(tmp_path / "r.V2")


def test_a_public_record_has_the_peaks_that_its_header_states(data):
    path = data / "formats/csmip-v2/CHAN006.V2"
    channels = read_channels(path)
    peaks = re.findall(r"Peak +(\w+) += +(\S+) +\S+ +at +(\S+)", path.read_text())
    assert [name for name, _, _ in peaks] == list(channels)
    for name, peak, time in peaks:
        at = np.abs(channels[name].values).argmax()
        assert (100 * channels[name].values[at], channels[name].time[at]) == pytest.approx(
            (float(peak), float(time)), abs=1e-3
        )
    assert channels["velocity"].date == np.datetime64("2014-10-19T14:23:46")
