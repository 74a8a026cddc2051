"""What a case stores about its model, whatever becomes of its estimate."""

from typing import Any

import numpy as np

from vsense.diagnostics.identifiability import diagnose
from vsense.scenarios.result import Result
from vsense.scenarios.scenario import Scenario
from vsense.statespace.model import Model
from vsense.statespace.response import frequency_response
from vsense.structures.drawing import deflection_of, outline_of
from vsense.structures.plant import Plant
from vsense.structures.point import Place

TRANSFER_LINES = 400
LISTED_MODES, DRAWN_MODES = 20, 4


def describe_model(case: Scenario, model: Model, result: Result, curves: bool) -> None:
    diagnosis = diagnose(model)
    names = "observable", "controllable", "invertible", "detectable", "largest_zero"
    result.scores |= {name: float(getattr(diagnosis, name)) for name in names}
    result.scores["feedthrough"] = float(np.abs(model.inputs.sensor).max(initial=0))
    if not curves:
        return
    natural = np.abs(np.linalg.eigvals(model.states.state)) / (2 * np.pi)
    natural = natural[natural > 1e-6 * natural.max()] if natural.any() else np.array([0.5 / model.dt])
    top = min(0.5 / model.dt, 3 * natural.max())
    grid = np.geomspace(min(natural.min(), top) / 10, top, TRANSFER_LINES)
    lines = np.union1d(grid, natural[natural < top] * (1 + 1e-9))  # Hit each peak, but no undamped pole.
    outputs = {f"sensor {n}": s for n, s in case.sensors.items()} | {f"target {n}": t for n, t in case.targets.items()}
    result.labels["output"] = [f"{name} ({point.unit})" for name, point in outputs.items()]
    result.labels |= {"input": list(case.unknown_inputs), "part": ["real", "imaginary"]}
    result.arrays |= {"frequency": lines, "transfer": np.abs(frequency_response(model, lines)).transpose(1, 2, 0)}
    for name, roots in ("poles", diagnosis.poles), ("zeros", diagnosis.zeros):
        result.arrays[name] = np.column_stack([roots.real, roots.imag])


def describe_structure(case: Scenario, plant: Plant, result: Result) -> None:
    structure = plant.structure
    result.arrays["natural_frequency"] = plant.frequencies[:LISTED_MODES]
    if (outline := outline_of(structure)) is None:
        return
    result.arrays["outline"] = outline
    if (deflection := deflection_of(structure, plant.modes.shapes[:, :DRAWN_MODES])) is not None:
        result.arrays["mode_shape"] = deflection
    groups: dict[str, Any] = {"sensor": case.sensors, "target": case.targets, "input": case.inputs}
    places = {f"{role} {n}": m for role, group in groups.items() for n, m in group.items() if isinstance(m, Place)}
    result.labels |= {"marker": list(places), "coordinate": ["x", "y", "z"]}
    result.arrays["marker_position"] = np.array([structure.position(place) for place in places.values()], float)
    result.arrays["marker_direction"] = np.array([place.unit_vector() for place in places.values()])
