"""The default placement against even spacing and random sets, by real estimates from a model that is 5 % off.

A layout's error is its targets' mean nrmse, with the stiffness too low and too high, on a record that the placement has
not seen. Name some jobs as arguments to run only those, and give a number for another count of random sets.
"""

import json
import os
import sys
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from _measure import Targets

from vsense.analyses.candidates import Choices, offer
from vsense.case.run import run_case
from vsense.paths import with_values
from vsense.placement.baselines import even_sets
from vsense.studies.case import Case
from vsense.studies.study import Study, find_study

Settings = dict[str, Any]
RANDOM_SETS = 30
TUNED = {"kind": "latent_force"}
STATED = {"kind": "latent_force", "input_std": 0.5, "time_scale": 0.1}


def building(storeys: int, count: int, estimator: Settings) -> Settings:
    """The drift of every storey in an earthquake, from accelerometers."""
    floors = list(range(1, storeys + 1))
    springs = np.linspace(1.0, 0.55, storeys) * 9e7 * storeys
    drifts = {f"drift_{floor}": {"kind": "displacement", "at": floor} for floor in floors}
    for floor in floors[1:]:
        drifts[f"drift_{floor}"]["minus"] = [{"at": floor - 1}]
    return {
        "structure": {"kind": "chain", "masses": [4e5] * storeys, "springs": springs.tolist(), "damping_ratio": 0.03},
        "inputs": {"quake": {"kind": "base_acceleration", "signal": {"kind": "matern", "std": 0.5, "time_scale": 0.1}}},
        "targets": drifts,
        "placement": {"candidates": {"accel": {"kind": "acceleration", "at": floors, "noise": 0.005}}, "count": count},
        "record": {"kind": "simulated", "dt": 0.01, "duration": 40},
        "estimator": estimator,
    }


def bridge(spans: int, count: int) -> Settings:
    """The stress over the first pier and in the last span under traffic, from gauges elsewhere."""
    length = 30 * spans
    places = [at for at in range(3, length, 3) if at % 30 and at != length - 15]
    return {
        "structure": {
            "kind": "deck",
            "segments": [{"length": length, "mass_per_length": 8000, "bending_stiffness": 2.52e10}],
            "supports": [{"at": at, "kind": "pinned"} for at in range(0, length + 1, 30)],
            "damping_ratio": 0.02,
            "modes": 4 * spans,
        },
        "loads": {"traffic": {"kind": "traffic", "per_hour": 720}},
        "targets": {
            "pier": {"kind": "stress", "at": 30, "fibre": 0.9},
            "span": {"kind": "stress", "at": length - 15, "fibre": 0.9},
        },
        "placement": {
            "candidates": {"gauge": {"kind": "strain", "at": places, "fibre": 0.9, "noise": 2e-7}},
            "count": count,
        },
        "record": {"kind": "simulated", "dt": 0.02, "duration": 60},
        "estimator": TUNED,
    }


MONOPILE = Study.read(find_study("monopile-placement")).base
JOBS = {
    "5-storeys": building(5, 2, STATED),
    "8-storeys": building(8, 4, STATED),
    "12-storeys": building(12, 3, STATED),
    "20-storeys": building(20, 5, STATED),
    "30-storeys": building(30, 6, STATED),
    "8-storeys-tuned": building(8, 4, TUNED),
    "12-storeys-tuned": building(12, 3, TUNED),
    "20-storeys-tuned": building(20, 5, TUNED),
    "2-spans": bridge(2, 3),
    "3-spans": bridge(3, 5),
    "monopile": MONOPILE,
    "monopile-tuned": MONOPILE | {"estimator": TUNED},
}


def real_error(job: Settings, sensors: list[Settings]) -> float:
    """Infinite for a layout that does not work."""
    placed = {f"placed_{i}": sensor for i, sensor in enumerate(sensors)}
    changes = {"placement": None, "sensors": job.get("sensors", {}) | placed, "record.seed": 1}
    errors = []
    for stiffness in -0.05, 0.05:
        result = run_case(Case.model_validate(with_values(job, changes | {"model_error.stiffness": stiffness})))
        errors.append(np.mean(result.scores["nrmse"][: len(job["targets"])]) if result.status == "ok" else np.inf)
    return float(np.mean(errors))


def compare(name: str, job: Settings, random_sets: int, targets: Targets) -> None:
    case = Case.model_validate(job)
    placement = case.placement
    offered = offer(Choices(candidates=placement.candidates, forbidden=placement.forbidden), case.structure)

    def error_of(chosen: list[int]) -> float:
        return real_error(job, [offered.sensors[i].model_dump(exclude_defaults=True) for i in sorted(chosen)])

    layout = list(json.loads(bytes(placement.stage(case).get(None)["layout"])).values())
    placed = real_error(job, layout)
    even = np.array([error_of(each) for each in even_sets(offered.positions, offered.kinds, placement.count)])
    generator = np.random.default_rng(0)
    drawn = [generator.choice(len(offered.sensors), placement.count, replace=False) for _ in range(random_sets)]
    random = np.array([error_of(each.tolist()) for each in drawn])

    places = ", ".join(f"{sensor['at']:g}" for sensor in layout)
    detail = f"{placed:.3g} at {places}; even spacings {even.min():.3g} to {even.max():.3g}"
    targets.at_most(f"{name}, over the best even spacing", placed / even.min(), 1.0, detail)
    detail = f"their best is {random.min():.3g}, and their median {np.median(random):.3g}"
    targets.at_most(f"{name}, share of random sets that are better", float(np.mean(random < placed)), 0.1, detail)


if __name__ == "__main__":
    count = next((int(word) for word in sys.argv[1:] if word.isdecimal()), RANDOM_SETS)
    with Targets() as targets:
        for name in [word for word in sys.argv[1:] if not word.isdecimal()] or JOBS:
            compare(name, JOBS[name], count, targets)
