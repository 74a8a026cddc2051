"""The tower's response to the loads that the controller's log accounts for."""

from typing import NamedTuple

import numpy as np

from vsense.cache.physics import plant
from vsense.cache.store import Store
from vsense.case.scenario import Scenario
from vsense.loads.force import Force
from vsense.loads.moment import Moment
from vsense.records.rings import AXES
from vsense.records.setup import forces
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import step
from vsense.statespace.simulate import simulate
from vsense.structures.base import Structure
from vsense.structures.frames.tower import Tower
from vsense.structures.plant import Forces
from vsense.turbine.axes import Sections
from vsense.turbine.rotor import RotorLoads


class Response(NamedTuple):
    """To the rotor's measured loads, with the targets on the compass."""

    sensors: Array
    estimated: Array


def rotated(vectors: Array, angle: Array | float) -> Array:
    """The components of `vectors` (samples, 2) in axes that are turned clockwise by `angle`, in rad."""
    x, y = vectors.T
    cosine = np.cos(angle)
    sine = np.sin(angle)
    return np.column_stack([x * cosine - y * sine, x * sine + y * cosine])


def top_height(scenario: Scenario) -> float:
    """The height at which the nacelle sits: that of the highest mass, or else the tower's end."""
    tower = scenario.structure
    assert isinstance(tower, Tower)
    end = tower.start + sum(segment.length for segment in tower.segments)
    return max((mass.at for mass in tower.masses), default=end)


def _top_patterns(scenario: Scenario, structure: Structure) -> Forces:
    """Where the columns of `RotorLoads.on_top` act."""
    return forces(
        structure, [kind(at=top_height(scenario), direction=axis) for kind in (Force, Moment) for axis in AXES]
    )


def same_loads(aligned: Scenario, structure: Structure) -> Array:
    """Which of the rotor's loads each unknown input is, if any: (4, inputs)."""
    top = _top_patterns(aligned, structure).vectors
    inputs = forces(structure, aligned.unknown_inputs.values()).vectors
    return np.asarray(np.isclose(top[:, :, None], inputs[:, None, :], rtol=1e-9, atol=1e-12).all(axis=0))


def static_response(aligned: Scenario, store: Store | None) -> Array:
    """What the sensors read under a steady unit of each column of `RotorLoads.on_top`: (sensors, 4)."""
    assumed = plant(aligned.structure, store, aligned.model_error)
    patterns = _top_patterns(aligned, assumed.structure)
    states, entry, _ = assumed.equations(patterns, list(aligned.sensors.values()), [])
    return np.asarray(entry.sensor - states.sensor @ np.linalg.solve(states.state, entry.state))


def logged_response(aligned: Scenario, loads: RotorLoads, turn: Array, dt: float, store: Store | None) -> Response:
    """Simulate the model under the rotor's loads, from the equilibrium with their first values."""
    assumed = plant(aligned.structure, store, aligned.model_error).with_dampers(aligned.dampers)
    patterns = _top_patterns(aligned, assumed.structure)
    histories = loads.on_top

    sections = Sections(aligned.targets)
    states, entry, _ = assumed.equations(patterns, list(aligned.sensors.values()), list(sections.basis.values()))
    rest = -np.linalg.solve(states.state, entry.state @ histories[0])
    motion = simulate(step(states.state, entry.state, dt), histories, rest)
    at_targets = motion @ states.target.T + histories @ entry.target.T
    at_inputs = histories @ same_loads(aligned, assumed.structure)
    at_sensors = motion @ states.sensor.T + histories @ entry.sensor.T
    return Response(at_sensors, sections.histories(np.hstack([at_targets, at_inputs]), turn))
