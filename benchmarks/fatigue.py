"""Rainflow counting against the `rainflow` package, and days of data from file to damage."""

import shutil
import tempfile
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rainflow
from _measure import ROOT, Targets, fastest, release, watched
from nptdms import ChannelObject, TdmsWriter
from scipy.signal import cont2discrete, lfilter

import vsense

DT = 0.01
HOUR = 360_000
NOISE = {"displacement": 0.001, "acceleration": 0.05}
SENSORS = "".join(
    f"  c{i}: {{kind: {kind}, at: {mass}, channel: c{i}, noise: {NOISE[kind]}}}\n"
    for i, (mass, kind) in enumerate(product([1, 2, 3, 4], NOISE))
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


class Run(NamedTuple):
    seconds: float
    """The processor time of all its processes."""
    memory: float
    """In GB, of the largest."""
    damage: float


def coloured(random: np.random.Generator, *shape: int) -> np.ndarray:
    return lfilter([1], [1, -0.9], random.standard_normal(shape))


def sound_hour() -> np.ndarray:
    """What the study's sensors read under a random force, (8, samples). It is periodic, so that hours join smoothly."""
    random = np.random.default_rng(0)
    stiffness = 400 * (np.diag([2.0, 2.0, 2.0, 1.0]) - np.eye(4, k=1) - np.eye(4, k=-1))
    squares, shapes = np.linalg.eigh(stiffness)
    force = np.fft.rfft(coloured(random, HOUR))
    z = np.exp(2j * np.pi * np.fft.rfftfreq(HOUR))
    readings = np.zeros((4, 2, HOUR))
    for square, shape in zip(squares, shapes.T, strict=True):
        mode = [1, 2 * 0.02 * square**0.5, square]
        for kind, derivative in enumerate([[1], [1, 0, 0]]):
            (numerator,), denominator, _ = cont2discrete((derivative, mode), DT)
            response = np.fft.irfft(force * np.polyval(numerator, z) / np.polyval(denominator, z))
            readings[:, kind] += np.outer(shape * shape[-1], response)
    readings += np.array(list(NOISE.values()))[:, None] * random.standard_normal(readings.shape)
    return readings.reshape(8, HOUR)


def write_days(folder: str, count: int) -> None:
    Path(folder, "site.yaml").write_text(STUDY)
    hour = sound_hour().astype(np.float32)
    with TdmsWriter(f"{folder}/record.tdms") as writer:
        for _ in range(24 * count):
            writer.write_segment([ChannelObject("log", f"c{i}", x, {"wf_increment": DT}) for i, x in enumerate(hour)])


def run(folder: str, code: Path = ROOT) -> Run:
    """`vsense run` from nothing, with its cube and its report."""
    _, taken = watched(folder, "vsense", "run", "site.yaml", expect="1 computed", code=code)
    cube = vsense.open_cube("site", results=f"{folder}/results")
    damage = float(cube["damage"].sel(target="low"))
    if code == ROOT:
        assert cube["sensor_disagreement"] < 1, "the record must be consistent"
    shutil.rmtree(f"{folder}/results")
    return Run(taken["cpu"], max(taken["worker"], taken["coordinator"]), damage)


def days(targets: Targets) -> None:
    """One day against the first release, by the faster of alternating runs, and ten days against one."""
    with tempfile.TemporaryDirectory() as folder:
        first_release = release(folder)
        write_days(folder, 1)
        pairs = [(run(folder, first_release), run(folder)) for _ in range(3)]  # The first fills numba's caches.
        old, day = map(min, zip(*pairs, strict=True))
        np.testing.assert_allclose(day.damage, old.damage, rtol=1e-6)
        times = f"{day.seconds:.1f} s, {old.seconds:.1f} s"
        targets.at_most("a day of 8 channels, over the first release's", day.seconds / old.seconds, 1.1, times)
        targets.at_most("its memory (GB)", day.memory, 1, f"{old.memory:.2f} GB")

        write_days(folder, 10)
        long = run(folder)
        np.testing.assert_allclose(long.damage, 10 * day.damage, rtol=1e-3)
        targets.at_most("ten days' time over one's", long.seconds / day.seconds, 11, f"{long.seconds:.0f} s")
        targets.at_most("ten days' memory over one's", long.memory / day.memory, 1.1, f"{long.memory:.2f} GB")


if __name__ == "__main__":
    with Targets() as targets:
        history = coloured(np.random.default_rng(0), 1_000_000)
        ours, (ranges, counts) = fastest(lambda: vsense.count_cycles(history).with_half_cycles(), 5)
        theirs, cycles = fastest(lambda: np.array(list(rainflow.extract_cycles(history))), 2)
        np.testing.assert_allclose(counts @ ranges**4, cycles[:, 2] @ cycles[:, 0] ** 4)
        targets.ratio("rainflow, 1e6 samples", theirs / ours, 20, f"{ours * 1e3:.0f} ms")
        days(targets)
