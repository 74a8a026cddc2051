"""The modes through which loads that no study names reach the sensors and the targets."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from vsense.errors import InputError
from vsense.settings import remembered
from vsense.statespace.arrays import Array
from vsense.statespace.modal_loads import ModalLoads, Supports
from vsense.structures.base import Settlement, Structure
from vsense.structures.eigen import lowest_modes
from vsense.structures.model_error import ModelError
from vsense.structures.modes import Modes, all_factors, assembled
from vsense.structures.plant import Forces, Imposed, Plant
from vsense.structures.point import Place, Point
from vsense.structures.quantities import kinds_reading

FURTHER_MODES = 8
"""Beyond those that the model keeps. They carry the error of leaving modes out."""
FORCES = kinds_reading("moment", "shear_force", "axial_force")


def modal_loads(plant: Plant, sensors: Sequence[Point], targets: Sequence[Point]) -> ModalLoads | None:
    """None for a structure that can move freely, since a load may take that anywhere."""
    if not plant.modes.omega.all():
        return None
    kept = len(plant.modes.omega)
    further_omega, further_shapes = _further_modes(plant.structure, plant.error.reshaping(), kept)
    omega = np.append(plant.modes.omega, further_omega)
    shapes = np.hstack([plant.modes.shapes, further_shapes])
    undamped = Plant(plant.structure, Modes(omega, shapes, np.zeros((len(omega), len(omega)))), plant.error)

    states, by_ground, _ = undamped.equations(_ground(plant), sensors, targets)
    count = len(omega)
    by_displacement, by_velocity = np.hsplit(states.stacked()[2 * count :], 2)
    by_acceleration = undamped.modal_forces(sensors, targets).stacked()[2 * count :]
    participation = -by_ground.state[count:, 0]
    omega = 2 * np.pi * undamped.frequencies
    points = [*sensors, *targets]
    # The equations give an acceleration by way of the state and the load. This undoes both substitutions.
    reads = np.array([by_displacement + by_acceleration * omega**2, by_velocity, by_acceleration])
    rigid = by_ground.stacked()[2 * count :, 0] + by_acceleration @ participation
    accelerates = np.array([point.derivative == 2 for point in points])
    is_force = np.array([point.kind in FORCES for point in points])
    supports = _supports(undamped, points)
    return ModalLoads(omega, reads, participation, np.where(accelerates, rigid, 0.0), is_force, supports)


def _supports(plant: Plant, points: Sequence[Point]) -> Supports:
    settlements = _settlements(plant.structure, plant.error.reshaping())
    if not settlements:
        return Supports(np.zeros((len(plant.modes.omega), 0)), np.zeros((3, len(points), 0)))
    # With no forces on the structure, only what the outputs read of the static shapes is left.
    motions = [Imposed(column, *each) for column, each in enumerate(product(range(3), settlements))]
    no_forces = Forces(np.zeros((len(plant.modes.shapes), len(motions))), np.zeros(len(motions), bool), motions)
    reads = plant.equations(no_forces, points, []).loads.sensor
    inertia = np.column_stack([settlement.inertia for settlement in settlements])
    return Supports(plant.modes.shapes.T @ inertia, np.array(np.hsplit(reads, 3)))


@remembered
def _settlements(structure: Structure, reshaping: ModelError) -> list[Settlement]:
    """Of each support that can move alone in the ground's direction, if there are several."""
    places = structure.support_places()
    if len(places) < 2:
        return []
    direction = structure.base_direction().tolist()
    factors = all_factors(structure, reshaping)
    found = []
    for place in places:
        with suppress(InputError):  # Such as a roller, which the ground slides under.
            found.append(structure.settlement_at(Place(at=place.at, direction=direction), factors))
    return found if len(found) > 1 else []


def _ground(plant: Plant) -> Forces:
    """A unit acceleration of the base, or no load if the structure does not say how it follows its base."""
    try:
        return Forces(-plant.structure.base_inertia()[:, None], np.array([True]))
    except InputError:
        return Forces(np.zeros((len(plant.modes.shapes), 1)), np.array([False]))


@remembered
def _further_modes(structure: Structure, reshaping: ModelError, kept: int) -> tuple[Array, Array]:
    mass, stiffness, _ = assembled(structure, reshaping)
    with_mass = int(np.count_nonzero(mass.diagonal() > 0))
    omega, shapes = lowest_modes(mass, stiffness, min(kept + FURTHER_MODES, with_mass))
    return omega[kept:], shapes[:, kept:]
