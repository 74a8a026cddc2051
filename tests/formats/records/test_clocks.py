"""Clocks: their notations, their rounding, and their jumps."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from vsense import InputError, read_channels
from vsense.formats.records import text
from vsense.formats.records.clock import ClockError, fit_clock
from vsense.formats.records.stamps import parse_stamps

START = datetime(2024, 3, 25, 23, 59)


def read(folder, cells, name="time", **options):
    (folder / "r.csv").write_text(f"{name};a\n" + "".join(f"{cell};{k}.5\n" for k, cell in enumerate(cells)))
    return read_channels(folder / "r.csv", **options)["a"]


def stamps(pattern, step=1.0, start=START, count=200):
    return [(start + timedelta(seconds=step * k)).strftime(pattern) for k in range(count)]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S.%f",
        "%Y/%m/%d %H:%M:%S",
        "%d.%m.%y %H:%M:%S,%f",
        "%m/%d/%Y %I:%M:%S %p",
        "%d %b %Y %H:%M:%S",
        "%B %d, %Y %H:%M:%S",
        "%a %b %d %H:%M:%S %Y",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y-%m-%d_%H-%M-%S",
    ],
)
def test_notations_give_the_date_and_the_step(tmp_path, pattern):
    channel = read(tmp_path, stamps(pattern))
    assert (channel.dt, channel.date, channel.warnings) == (1, np.datetime64(START), ())


def test_stamps_agree_with_the_standard_library():
    random = np.random.default_rng(0)
    zones = [ZoneInfo(name) for name in ("Asia/Kolkata", "America/St_Johns", "Europe/Berlin")]
    seconds = random.integers(0, 4 * 10**9, 300)
    cells = [datetime.fromtimestamp(int(each), zones[i % 3]).isoformat() for i, each in enumerate(seconds)]
    np.testing.assert_array_equal(parse_stamps(cells)[0].whole, seconds)
    assert np.isnan(parse_stamps(["2023-02-29 10:00", "2024-01-01 25:00", "2024-01-01 10:61"])[0].whole).all()


def test_a_date_that_may_be_either_way_round_is_not_given(tmp_path):
    cells = stamps("%d/%m/%Y %H:%M:%S", start=datetime(2024, 3, 5, 10))
    assert (read(tmp_path, cells).dt, read(tmp_path, cells).date) == (1, None)
    assert read(tmp_path, cells, day_first=True).date == np.datetime64("2024-03-05T10:00")


@pytest.mark.parametrize(
    ("first", "step", "dt", "date"),
    [
        (1709632800, 0.01, 0.01, "2024-03-05T10:00"),
        (1709632800 * 10**6, 10**4, 0.01, "2024-03-05T10:00"),
        (1709632800 + 2082844800, 0.5, 0.5, "2024-03-05T10:00"),
        ((1709632800 + 62135596800) * 10**7, 10**5, 0.01, "2024-03-05T10:00"),
        (45356.5, 1 / 864000, 0.1, "2024-03-05T12:00"),
        (45356.5, 1 / 144, 600, "2024-03-05T12:00"),
        (45356.5, 0.01, 0.01, None),
    ],
)
def test_the_size_of_a_clock_tells_its_unit(tmp_path, first, step, dt, date):
    channel = read(tmp_path, [first + step * k for k in range(200)])
    assert (channel.dt, channel.date, channel.warnings) == (dt, date and np.datetime64(date), ())


def test_a_clock_that_could_count_two_things_is_refused_or_doubted(tmp_path):
    with pytest.raises(InputError, match="days or seconds"):
        read(tmp_path, 45356 + np.arange(200) / 24)
    with pytest.raises(InputError, match="hhmmss"):
        read(tmp_path, stamps("%H%M%S", start=datetime(2024, 3, 5, 10)), lost_samples="gaps")
    assert "time_unit" in read(tmp_path, 10 * np.arange(200)).warnings[0]
    assert read(tmp_path, 10 * np.arange(200), time_unit="ms").dt == 0.01
    assert read(tmp_path, stamps("%M:%S", start=datetime(2024, 3, 5)), time_unit="s").dt == 1


@pytest.mark.parametrize("block", [50_000, 37])
@pytest.mark.parametrize(("zone", "day"), [("Europe/Berlin", (10, 26)), ("America/New_York", (3, 9))])
def test_daylight_saving_loses_and_doubles_nothing(tmp_path, monkeypatch, zone, day, block):
    monkeypatch.setattr(text, "BLOCK_LINES", block)
    start = datetime(2024, *day, 19, tzinfo=UTC)
    cells = [f"{(start + timedelta(minutes=10 * k)).astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M}" for k in range(200)]
    guessed = read(tmp_path, cells, lost_samples="gaps")
    assert (len(guessed.values), guessed.dt, "daylight saving" in guessed.warnings[0]) == (200, 600, True)
    stated = read(tmp_path, cells, timezone=zone)
    assert (stated.dt, stated.date, stated.warnings) == (600, np.datetime64(start.replace(tzinfo=None)), ())


def test_a_lost_hour_on_another_night_is_no_daylight_saving(tmp_path):
    cells = stamps("%Y-%m-%d %H:%M", 600, datetime(2024, 6, 1, 23))
    with pytest.raises(InputError, match="jumps by 4200 s"):
        read(tmp_path, cells[:18] + cells[24:])


@pytest.mark.parametrize(
    ("rate", "resolution"),
    [(800, 1e-3), (2048, 1e-3), (600, 1e-3), (120, 1e-3), (50, 1 / 64), (20, 1), (12.8, 1), (1, 60)],
)
def test_rounded_stamps_give_the_rate_and_never_hide_a_loss(rate, resolution):
    rows = np.arange(1000)
    time = np.floor((rows + 3.3) / rate / resolution) * resolution
    fit = fit_clock(time, None, gaps=True)
    assert (fit.dt, fit.places[-1]) == (pytest.approx(1 / rate, rel=1e-9), 999)
    for lost in ([500], [333], range(400, 407), range(300, 450)):
        for given in (None, 1 / rate):
            try:
                fit = fit_clock(np.delete(time, lost), given, gaps=True)
            except ClockError:
                continue
            np.testing.assert_array_equal(fit.places, np.delete(rows, lost))


def test_late_stamps_are_jitter_if_the_clock_catches_up():
    random = np.random.default_rng(1)
    time = np.arange(500) / 100 + random.uniform(0, 0.002, 500)
    time[[50, 200, 333]] += 0.0075
    assert fit_clock(time, None, gaps=True)[1] == 0.01
    assert fit_clock(time, None, gaps=True).places[-1] == 499
    for lost in (1, 10, 250, 490, 498):
        with pytest.raises(ClockError):
            fit_clock(np.delete(time, lost), None, gaps=False)


def test_regular_losses_are_not_taken_for_rounding():
    rows = np.delete(np.arange(1000), slice(4, -1, 5))
    with pytest.raises(ClockError, match="lost_samples: gaps"):
        fit_clock(rows / 20, None, gaps=False)
    np.testing.assert_array_equal(fit_clock(rows / 20, None, gaps=True).places, rows)


def test_a_long_file_is_followed_from_block_to_block(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_LINES", 100)
    rows = np.delete(np.arange(520), range(200, 210))
    channel = read(tmp_path, np.round(rows / 120, 4), lost_samples="gaps")
    assert (channel.dt, np.flatnonzero(np.isnan(channel.values)).tolist()) == (
        pytest.approx(1 / 120),
        [*range(200, 210)],
    )
    with pytest.raises(InputError, match="clock"):
        read(tmp_path, np.cumsum(np.repeat([0.01, 0.0125], 300)))
