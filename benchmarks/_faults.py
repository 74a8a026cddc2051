"""Seeded records of several structures, sensor sets and loads, sound or with one faulty sensor.

The truth is simulated at a quarter of the logger's step, with more modes than the estimator's model has. That model is
also wrong by up to 8 % in stiffness, 30 % in damping and 3 % in each of its first frequencies.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vsense.case.prepare import new_context, prepare
from vsense.statespace.arrays import Array
from vsense.studies.case import Case

SAMPLES = 3000
SUBSTEPS = 4
EVENTS = ("steady", "gust", "stop", "impacts")
FAULTS = ("reversed", "factor", "unit", "offset", "marker", "spikes", "frozen", "dead", "clipped")


class Rig(NamedTuple):
    """A structure with the places that may carry sensors."""

    structure: dict[str, Any]
    truth: dict[str, Any]
    inputs: dict[str, dict[str, Any]]
    sizes: list[float]
    """Of the inputs."""
    accelerometers: list[float]
    gauges: list[tuple[str, float]]
    target: dict[str, Any]
    dt: float
    period: float
    """Of the first mode, roughly."""


RIGS = {
    "building": Rig(
        {"kind": "chain", "masses": [10.0] * 5, "springs": [9e3, 8e3, 8e3, 7e3, 6e3], "damping_ratio": 0.02},
        {},
        {"wind": {"kind": "force", "at": 5}},
        [50.0],
        [2, 3, 4, 5],
        [("displacement", 1), ("displacement", 4), ("displacement", 5)],
        {"kind": "displacement", "at": 3},
        0.02,
        0.75,
    ),
    "monopile": Rig(
        {
            "kind": "beam",
            "start": -20.0,
            "segments": [
                {"length": 30.0, "diameter": 6.0, "thickness": 0.06},
                {"length": 78.0, "diameter": 5.0, "thickness": 0.03},
            ],
            "masses": [{"at": 88.0, "mass": 3.5e5}],
            "damping_ratio": 0.01,
            "modes": 3,
        },
        {"modes": 5},
        {
            "thrust": {"kind": "force", "at": 88.0},
            "waves": {"kind": "distributed", "span": [-20.0, 0.0], "decay_length": 15.0},
        },
        [1e5, 3e4],
        [30.0, 50.0, 88.0],
        [("strain", 8.0), ("tilt", 10.0), ("strain", 45.0)],
        {"kind": "moment", "at": -20.0},
        0.1,
        3.5,
    ),
    "bridge": Rig(
        {
            "kind": "beam",
            "segments": [{"length": 30.0, "diameter": 1.5, "thickness": 0.02}],
            "supports": [{"at": 0.0, "kind": "pinned"}, {"at": 30.0, "kind": "pinned"}],
            "damping_ratio": 0.015,
            "modes": 3,
        },
        {"modes": 4},
        {"traffic": {"kind": "force", "at": 12.0}},
        [1e4],
        [7.5, 12.0, 21.0],
        [("strain", 6.0), ("strain", 18.0), ("tilt", 3.0)],
        {"kind": "strain", "at": 13.5},
        0.005,
        0.21,
    ),
}


class Trial(NamedTuple):
    """A sound record, and the study that reads it from a file."""

    rig: str
    event: str
    study: dict[str, Any]
    readings: Array
    """(samples, sensors), in the order of the study's sensors."""
    reference: Array

    def case(self, readings: Array, file: Path, **record: Any) -> Case:
        """The study on these readings, which are written to `file`."""
        time = RIGS[self.rig].dt * np.arange(len(readings))
        header = ",".join(["time", *self.study["sensors"], "target"])
        np.savetxt(file, np.column_stack([time, readings, self.reference]), "%.7g", ",", header=header, comments="")
        return Case.model_validate({**self.study, "record": {"kind": "measured", "file": str(file), **record}})


def sound_trial(seed: int) -> Trial:
    """Rigs and events take turns. The sensors, their noise and the model's errors are drawn."""
    random = np.random.default_rng(seed)
    name = list(RIGS)[seed % len(RIGS)]
    event = EVENTS[seed % len(EVENTS)]
    rig = RIGS[name]

    accelerometers = random.permutation(len(rig.accelerometers))[: random.integers(1, 4)]
    gauges = random.permutation(len(rig.gauges))[: random.integers(len(rig.inputs), 4)]
    places = [("acceleration", rig.accelerometers[i]) for i in accelerometers] + [rig.gauges[i] for i in gauges]
    noise = float(random.choice([0.005, 0.02, 0.05]))
    sensors = {f"s{i}": {"kind": kind, "at": at, "noise_ratio": noise} for i, (kind, at) in enumerate(places)}

    signals = [_signal(rig, event if i == 0 else "steady", size, event, random) for i, size in enumerate(rig.sizes)]
    duration = SAMPLES * rig.dt
    simulation = Case.model_validate(
        {
            "structure": rig.structure | rig.truth,
            "inputs": {key: rig.inputs[key] | {"signal": s} for key, s in zip(rig.inputs, signals, strict=True)},
            "sensors": sensors,
            "targets": {"target": rig.target},
            "record": {"kind": "simulated", "dt": rig.dt / SUBSTEPS, "duration": duration, "seed": seed},
            "estimator": {"kind": "latent_force"},
        }
    )
    samples = next(prepare(simulation, new_context(simulation)).blocks).samples
    study = {
        "structure": rig.structure,
        "inputs": rig.inputs,
        "sensors": {key: sensor | {"channel": key} for key, sensor in sensors.items()},
        "targets": {"target": rig.target | {"channel": "target"}},
        "estimator": {"kind": "latent_force"},
        "model_error": {
            "stiffness": random.uniform(-0.08, 0.08),
            "damping": random.uniform(-0.3, 0.3),
            "frequencies": random.uniform(-0.03, 0.03, 3).tolist(),
        },
    }
    return Trial(name, event, study, samples.sensors[::SUBSTEPS], samples.reference[::SUBSTEPS, 0])


def _signal(rig: Rig, event: str, size: float, main_event: str, random: np.random.Generator) -> dict[str, Any]:
    duration = SAMPLES * rig.dt
    when = random.uniform(0.3, 0.7) * duration
    ambient = {"kind": "matern", "std": size, "time_scale": rig.period * random.uniform(0.2, 1.5)}
    if main_event == "stop":
        ambient["std"] = 0.1 * size
    further = {
        "gust": {"kind": "pulse", "shape": "half_sine", "amplitude": 8 * size, "start": when, "duration": rig.period},
        # The load is cut at once, as a rotor's thrust is in an emergency stop.
        "stop": {"kind": "pulse", "amplitude": 5 * size, "duration": when},
        "impacts": {
            "kind": "hammer",
            "amplitude": size * random.uniform(10, 50),
            "duration": rig.dt * random.uniform(2, 5),
            "times": (np.sort(random.uniform(0.05, 0.95, 3)) * duration).tolist(),
        },
    }
    return {"kind": "sum", "terms": [ambient, further[event]]} if event in further else ambient


def spoiled(trial: Trial, fault: str, sensor: int, random: np.random.Generator) -> Array:
    """The trial's readings with a fault of random size and time in one sensor."""
    readings = trial.readings.copy()
    values = readings[:, sensor]
    rig = RIGS[trial.rig]
    first = random.integers(SAMPLES // 10, SAMPLES // 2)
    stretch = slice(first, first + random.integers(SAMPLES // 20, SAMPLES // 2))
    match fault:
        case "reversed":
            values *= -1
        case "factor":
            values *= random.uniform(1.5, 4) ** random.choice([-1, 1])
        case "unit":
            values *= random.choice([9.81, 57.3, 1e3, 1e6]) ** random.choice([-1, 1])
        case "offset":
            lag = max(2, round(rig.period / rig.dt * 10 ** random.uniform(-1.2, 0.7)))
            values[:] = np.pad(values, (lag, 0), mode="reflect")[:-lag]
        case "marker":
            values[first : first + random.choice([1, 3, 50])] = -9999.0
        case "spikes":
            rows = random.choice(SAMPLES, random.integers(1, 20), replace=False)
            values[rows] += values.std() * random.uniform(8, 50, len(rows)) * random.choice([-1, 1], len(rows))
        case "frozen":
            values[stretch] = values[first]
        case "dead":
            noise = values.std() * trial.study["sensors"][f"s{sensor}"]["noise_ratio"]
            values[stretch] = noise * random.standard_normal(len(values[stretch]))
        case "clipped":
            limit = np.abs(values).max() * random.uniform(0.3, 0.7)
            np.clip(values, -limit, limit, out=values)
    return readings
