"""What a case stores about its model and its estimator, whatever becomes of its scores."""

from typing import Any

import numpy as np

from vsense.case.result import Result
from vsense.case.scenario import Scenario
from vsense.case.variables import SKETCH_PARTS
from vsense.diagnostics.identifiability import Diagnosis
from vsense.filtering.results import Estimate, SteadyState
from vsense.loads.distributed import Distributed
from vsense.records.synthetic import Synthetic
from vsense.statespace.arrays import Array, spectral_radius
from vsense.statespace.model import Model
from vsense.statespace.response import frequency_response
from vsense.structures.base import Structure
from vsense.structures.drawing import deflection_of, details_of, outline_of
from vsense.structures.plant import Plant
from vsense.structures.point import Place
from vsense.tuning.modes import largest_shift

TRANSFER_LINES = 400
LISTED_MODES = 20
DRAWN_MODES = 4


def describe_model(model: Model, diagnosis: Diagnosis, result: Result) -> None:
    """Keep what the model's sensors can see."""
    names = "observable", "controllable", "invertible", "detectable", "largest_zero"
    result.scores |= {name: float(getattr(diagnosis, name)) for name in names}
    result.scores["feedthrough"] = float(np.abs(model.inputs.sensor).max(initial=0))


def describe_setup(case: Scenario, prepared: Scenario, result: Result) -> None:
    """Keep what the sensors cost, and whether the truth has the model of the case as its analyses `prepared` it."""
    costs = [sensor.cost for sensor in case.sensors.values() if sensor.cost is not None]
    if costs:
        result.scores["layout_cost"] = result.scores.get("layout_cost", 0.0) + sum(costs)
    if isinstance(case.record, Synthetic) and prepared.estimator.needs_model:
        is_exact = not any(prepared.model_error.sizes)
        is_same = (case.truth or case.structure).model_dump() == prepared.structure.model_dump()
        result.scores["shared_model"] = float(is_same and is_exact)


def describe_tuning(scenario: Scenario, model: Model | None, estimate: Estimate, result: Result) -> None:
    """Keep what the estimator chose itself, and how far it moved from the `model` that it was given."""
    for key, values in estimate.tuned.items():
        for column, value in enumerate(values, start=len(scenario.targets)):
            result.add(column, {f"tuned_{key}": value})
    if estimate.mismatch:
        result.scores["band_mismatch"] = estimate.mismatch
    if model and estimate.fitted:
        tuned = estimate.fitted.model
        if tuned.states is not model.states:
            result.scores["tuned_mode_shift"] = largest_shift(model, tuned)
        if not np.array_equal(tuned.measurement_covariance, model.measurement_covariance):
            result.labels["tuned_sensor"] = list(model.sensor_names)
            result.arrays["tuned_noise"] = np.sqrt(tuned.measurement_covariance.diagonal())
    if estimate.l_curve:
        result.scores["l_curve_corner"] = estimate.l_curve.corner
        result.arrays["l_curve_step"] = estimate.l_curve.step_std
        result.arrays["l_curve_misfit"] = estimate.l_curve.residual


def describe_steady(steady: SteadyState, result: Result) -> None:
    """Keep the converged estimator's standard deviations, and how slowly it forgets its start."""
    result.scores["steady_std"] = steady.std.tolist()
    result.scores["slowest_pole"] = spectral_radius(steady.step[: steady.states, : steady.states])


def describe_curves(case: Scenario, model: Model, diagnosis: Diagnosis, result: Result) -> None:
    """Keep the model's transfer functions, its poles and zeros, and what its sensors and inputs see of each mode."""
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
    if model.shapes is not None:
        modes = model.shapes.modes.shape[1]
        result.arrays["mode_reading"] = model.shapes.modes[:, :LISTED_MODES]
        result.arrays["mode_load"] = model.inputs.state[modes : 2 * modes][:LISTED_MODES].T


def describe_structure(case: Scenario, plant: Plant, result: Result) -> None:
    """Keep the natural frequencies, and what sketches of the structure and of its first modes need."""
    structure = plant.structure
    result.arrays["natural_frequency"] = plant.frequencies[:LISTED_MODES]
    outline = outline_of(structure)
    if outline is None:
        return
    result.arrays["outline"] = outline
    deflection = deflection_of(structure, plant.modes.shapes[:, :DRAWN_MODES])
    if deflection is not None:
        result.arrays["mode_shape"] = deflection

    details = [[SKETCH_PARTS.index(kind), *start, *end, *sizes] for kind, start, end, *sizes in details_of(structure)]
    markers = {}
    groups: dict[str, Any] = {"sensor": case.sensors, "target": case.targets, "input": case.inputs}
    for role, group in groups.items():
        for name, member in group.items():
            if isinstance(member, Place):
                markers[f"{role} {name}"] = (_position(structure, member), member.unit_vector())
            elif isinstance(member, Distributed):
                start, end = (_position(structure, Place(at=at, member=member.member)) for at in member.span)
                details.append([SKETCH_PARTS.index("distributed_load"), *start, *end, np.nan, np.nan])
                markers[f"{role} {name}"] = ((start + end) / 2, member.unit_vector())
            elif getattr(member, "moves_base", False):
                markers[f"{role} {name}"] = (_foot(outline), structure.base_direction())
    if details:
        result.arrays["sketch_detail"] = np.array(details, float)
    result.labels |= {"marker": list(markers), "coordinate": ["x", "y", "z"]}
    result.arrays["marker_position"] = np.array([position for position, _ in markers.values()]).reshape(-1, 3)
    result.arrays["marker_direction"] = np.array([direction for _, direction in markers.values()]).reshape(-1, 3)


def _position(structure: Structure, place: Place) -> Array:
    """[x, y, z] in m; NaN if the structure cannot say."""
    position = structure.position(place)
    return np.full(3, np.nan) if position is None else np.asarray(position, float)


def _foot(outline: Array) -> Array:
    """The middle of the outline's lowest points."""
    points = outline.reshape(-1, 3)
    return np.asarray(points[points[:, 2] == points[:, 2].min()].mean(axis=0))
