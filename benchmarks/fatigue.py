"""Rainflow counting against the `rainflow` package, and days of data from file to damage."""

import tempfile
from pathlib import Path

import numpy as np
import rainflow
from _measure import Targets, fastest, watched
from nptdms import ChannelObject, TdmsWriter
from scipy.signal import lfilter

import vsense

HOUR = 360_000
SENSORS = "".join(
    f"  c{i}: {{kind: {'acceleration' if i % 2 else 'displacement'}, at: {i // 2 + 1}, channel: c{i}, noise: 0.1}}\n"
    for i in range(8)
)
STUDY = f"""
structure: {{kind: chain, masses: [1, 1, 1, 1], springs: [400, 400, 400, 400], damping_ratio: 0.02}}
inputs: {{force: {{kind: force, at: 4}}}}
sensors:
{SENSORS}targets: {{low: {{kind: displacement, at: 1}}}}
record: {{kind: measured, file: record.tdms, detrend: mean}}
estimator: {{kind: augmented, input_step_std: 1.0}}
fatigue: {{curve: {{stress_range: 9.0e7}}, stress_factors: {{low: 1.0e8}}}}
"""


def coloured(random: np.random.Generator, *shape: int) -> np.ndarray:
    return lfilter([1], [1, -0.9], random.standard_normal(shape))


def days(count: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "site.yaml").write_text(STUDY)
        hour = coloured(np.random.default_rng(0), 8, HOUR).astype(np.float32)
        with TdmsWriter(f"{folder}/record.tdms") as writer:
            for _ in range(24 * count):
                writer.write_segment(
                    [ChannelObject("log", f"c{i}", x, {"wf_increment": 0.01}) for i, x in enumerate(hour)]
                )
        seconds, memory = watched(folder, "vsense", "run", "site.yaml", expect="1 computed")
        assert vsense.open_cube("site", results=f"{folder}/results")["damage"].sel(target="low") > 0
    return seconds, max(memory["worker"], memory["coordinator"])


if __name__ == "__main__":
    with Targets() as targets:
        history = coloured(np.random.default_rng(0), 1_000_000)
        ours, (ranges, counts) = fastest(lambda: vsense.count_cycles(history).with_half_cycles(), 5)
        theirs, cycles = fastest(lambda: np.array(list(rainflow.extract_cycles(history))), 2)
        np.testing.assert_allclose(counts @ ranges**4, cycles[:, 2] @ cycles[:, 0] ** 4)
        targets.ratio("rainflow, 1e6 samples", theirs / ours, 20, f"{ours * 1e3:.0f} ms")
        (short, small), (long, large) = days(1), days(10)
        targets.at_most("one day of 8 channels at 100 Hz (GB)", small, 1, f"{short:.0f} s")
        targets.at_most("ten days' time over one day's", long / short, 11, f"{long:.0f} s")
        targets.at_most("ten days' memory over one day's", large / small, 1.1)
