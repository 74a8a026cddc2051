"""A record that is read in blocks, against the same record in memory."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from vsense.records import reading
from vsense.records.spool import Spool
from vsense.records.trend import Trend
from vsense.studies.study import Study


def test_a_spool_gives_back_any_rows_of_blocks_of_any_length():
    random = np.random.default_rng(0)
    values = random.normal(size=(200, 3))
    spool = Spool(io.BytesIO(), 3)
    for block in np.split(values, [1, 2, 2, 60, 199]):
        spool.append(block)
    for start, stop in [(0, 200), (200, 200), *np.sort(random.integers(0, 201, (100, 2)))]:
        for index in range(3):
            assert_array_equal(spool.column(index, start, stop), values[start:stop, index])


@pytest.mark.parametrize("degree", [0, 1])
def test_a_trend_through_blocks_with_gaps_is_the_least_squares_one(degree):
    rows = np.arange(300)
    values = 5 + 0.1 * rows + np.random.default_rng(0).normal(size=300)
    seen = (rows < 90) | (rows > 210)
    values[~seen] = np.nan
    trend = Trend(linear=degree == 1, middle=140.0)
    for first in 0, 100, 200:
        trend.add(values[first : first + 100], first)
    expected = values - np.polyval(np.polyfit(rows[seen], values[seen], degree), rows)
    assert_allclose(trend.removed_from(values[50:], 50), expected[50:], atol=1e-12)


def blocks_of(file, **settings):
    study = Study.of(
        {
            "structure": {"kind": "chain", "masses": [1], "springs": [400], "damping_ratio": 0.02},
            "inputs": {"force": {"kind": "force", "at": 1}},
            "sensors": {"gauge": {"kind": "displacement", "at": 1, "channel": "gauge", "noise": 0.01}},
            "record": {"kind": "measured", "file": str(file), **settings},
            "estimator": {"kind": "augmented", "input_step_std": 1.0},
        }
    )
    case = study.case(study.first)
    return list(case.record.blocks(case))


def test_each_block_is_searched_once_and_its_faults_stay_out_of_the_trend_and_the_samples(tmp_path, monkeypatch):
    time = 0.01 * np.arange(3000)
    sound = 3 + np.sin(20 * time) + 0.01 * np.random.default_rng(0).normal(size=len(time))
    gauge = sound.copy()
    gauge[[1010, 2500]] = -9999  # The first lies where two blocks overlap.
    file = tmp_path / "record.csv"
    np.savetxt(file, np.column_stack([time, gauge]), delimiter=",", header="time [s],gauge [m]", comments="")
    searches = []
    find_faults = reading.find_faults
    monkeypatch.setattr(reading, "find_faults", lambda *arguments: searches.append(1) or find_faults(*arguments))

    blocks = blocks_of(file, block=1000, detrend="mean")

    assert len(searches) == len(blocks) == 3
    sound[[1010, 2500]] = np.nan
    read = np.concatenate([samples.sensors[own, 0] for samples, own in blocks])
    assert_allclose(read, sound - np.nanmean(sound), atol=1e-12)
    times = [[finding.values["times"][0][0] for finding in samples.findings] for samples, _ in blocks]
    assert times == [[], [pytest.approx(10.1)], [pytest.approx(25.0)]]
