"""A blade-bearing test bench: a stand-in for that of Cottone (2022), part I."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator
from scipy.linalg import block_diag, null_space

from vsense.errors import InputError, UnworkableError, nearest, within
from vsense.multibody.bearing import Bearing, BearingElement
from vsense.multibody.parts import FRAME_COORDINATES, MOTIONS, Body, Gauge, Joint, Marker, Probe
from vsense.multibody.system import System
from vsense.settings import Count, NonNegative, Positive, Settings, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Structure
from vsense.structures.drawing import Detail
from vsense.structures.point import POSE_FIELDS, Place, Point
from vsense.structures.preparation import with_prepared
from vsense.structures.quantities import QUANTITIES, kinds_reading
from vsense.structures.reduction import craig_bampton
from vsense.structures.solids.hub import Hub

LIGHT_PRELOAD = 4e-4
"""As a share of the ball's diameter. The bearing's stiffness under it sets the bearing's damping."""


class Blade(Settings):
    """A rigid body along +z from the bearing."""

    mass: Annotated[Positive, Unit("kg")] = 12e3
    """The blade's mass."""
    centre: Annotated[Positive, Unit("m")] = 16.0
    """The distance from the bearing to the blade's centre of mass."""
    gyration: Annotated[Positive, Unit("m")] = 12.0
    """The radius of gyration about that centre, across the blade."""
    lever: Annotated[Positive, Unit("m")] = 30.0
    """The distance from the bearing to where the loads act."""


class Bench(Structure):
    """A flexible hub on a fixed shaft, a pitch bearing and a rigid blade, as a constrained multibody model.

    Loads act `at: blade`. Sensors read `at: blade`, across the bearing `at: bearing`, or a strain at [x, y, z] on the
    hub as at scale 1. The parameters are the hub's `youngs_modulus`, `ball_diameter` and the four raceway radii.
    Linear estimators get its linearisation at rest.
    """

    point_kinds = QUANTITIES
    linear = False

    hub: Hub = Hub()
    """The hub's geometry and material."""
    hub_modes: Count = 10
    """The number of the hub's modes, with the bearing's seat held; six static shapes of that seat come on top."""
    bearing: Bearing = Bearing()
    """The pitch bearing, on the hub's opening `blade_1`."""
    blade: Blade = Blade()
    """The blade, on the bearing's inner ring."""
    drive_stiffness: Annotated[Positive, Unit("N m/rad")] = 1e9
    """The stiffness of the pitch drive."""
    damping_time: Annotated[NonNegative, Unit("s")] = 2e-3
    """The hub's damping over its stiffness, and the bearing's over its stiffness under a small preload."""
    gravity: Annotated[NonNegative, Unit("m/s2")] = 0.0
    """The acceleration of free fall, along -z. The sensors read the response to the weight too."""
    scale: Positive = 1.0
    """Multiplies every length; the materials stay."""

    @model_validator(mode="after")
    def _own_keys_only(self) -> Self:
        for key, field in Structure.model_fields.items():
            if key != "kind" and getattr(self, key) != field.default:
                raise InputError("this does not apply to a bench; see hub_modes and damping_time", key)
        if self.hub.regions:
            raise InputError("the bench's hub is of one material", "hub", "regions")
        return self

    def _hub(self) -> Hub:
        """At scale 1. Lengths scale its matrices exactly, so every scale shares one reduction."""
        return with_prepared(self.hub, self._prepared) if self._prepared else self.hub

    def preparation(self) -> Any:
        return self.hub.preparation()

    def prepare(self) -> dict[str, Array]:
        return self.hub.prepare()

    def check(self) -> None:
        with within("hub"):
            self.hub.check()
        if self.hub_modes > self.hub.interior_modes:
            raise InputError(f"this is more than the hub's {self.hub.interior_modes} interior_modes", "hub_modes")

    def check_point(self, point: Point) -> None:
        if isinstance(point.at, list):
            point.require("a point on the bench's hub", "strain")
            self.hub.check_point(point)
        elif point.at not in ("blade", "bearing"):
            raise InputError(f"give [x, y, z] on the hub, or a name; {nearest(point.at, ['blade', 'bearing'])}", "at")
        else:
            in_state = [kind for kind in kinds_reading(*POSE_FIELDS) if QUANTITIES[kind].derivative < 2]
            point.require(f"the {point.at}", *in_state)

    def may_move_freely(self) -> bool:
        return self.bearing.preload <= 0

    def parameters(self) -> dict[str, Parameter]:
        sizes = {name: Parameter(self.scale * value, "m") for name, value in self.bearing.sizes().items()}
        return {"youngs_modulus": Parameter(self.hub.youngs_modulus, "Pa"), **sizes}

    @remembered
    def _basis(self) -> Array:
        """The shapes of the hub's reduced model that the bench keeps. `blade_1` is its first interface."""
        hub = self._hub()
        matrices = hub.matrices()
        seat_first = np.roll(np.arange(len(matrices.mass)), -MOTIONS * hub.geometry().moving.index("blade_1"))
        reordered = np.ix_(seat_first, seat_first)
        basis = craig_bampton(matrices.mass[reordered], matrices.stiffness[reordered], MOTIONS, self.hub_modes)
        return basis[np.argsort(seat_first)]

    def _shell(self, modulus_factor: float) -> Body:
        """The hub as a flexible body. A shape's displacements grow with the scale, so that its strains do not."""
        hub = self._hub()
        basis = self._basis()
        fields = block_diag(1, self.scale * np.eye(3), self.scale * np.kron(basis, np.eye(3)))
        stiffness = self.scale**3 * basis.T @ hub.matrices().stiffness @ basis
        return Body(
            origin=np.zeros(3),
            moments=self.scale**3 * fields.T @ hub.reduced()["moments"] @ fields,
            stiffness=modulus_factor * stiffness,
            damping=self.damping_time * stiffness,
            modulus="youngs_modulus",
        )

    def _rigid_blade(self, seat: Array) -> Body:
        mass = self.scale**3 * self.blade.mass
        gyration = self.scale * np.array([self.blade.gyration, self.blade.gyration, self.bearing.pitch_diameter / 2])
        centre = seat + np.array([0.0, 0.0, self.scale * self.blade.centre])
        return Body.rigid(centre, mass, mass * gyration**2)

    def _bearing_element(self, outer: Marker, inner: Marker) -> BearingElement:
        bearing = self.bearing.scaled(self.scale)
        drive = self.scale**3 * self.drive_stiffness
        lightly_loaded = bearing.model_copy(update={"preload": LIGHT_PRELOAD * bearing.ball_diameter, "speed": 0.0})
        undamped = BearingElement(lightly_loaded, outer, inner, drive, np.zeros(MOTIONS))
        stiffness = undamped.resist(np.zeros(MOTIONS), {}, ()).tangent.diagonal()
        return BearingElement(bearing, outer, inner, drive, self.damping_time * stiffness)

    def dynamics(
        self,
        points: Sequence[Point],
        loads: Sequence[Point],
        parameters: Sequence[str],
        factors: Mapping[str, float],
        dt: float,
    ) -> System:
        hub = self._hub()
        basis = self._basis()
        seat = self.scale * hub.geometry().centres["blade_1"]
        tip = seat + np.array([0.0, 0.0, self.scale * self.blade.lever])
        shell = self._shell(factors.get("youngs_modulus", 1.0))
        blade = self._rigid_blade(seat)

        # The first six shapes are the seat's own motions.
        seat_motion = np.eye(MOTIONS, basis.shape[1])
        seat_motion[:3] *= self.scale
        outer = Marker(shell, seat, motion=seat_motion)
        inner = Marker(blade, seat)
        ends = {"bearing": (outer, inner), "blade": (Marker(None, tip), Marker(blade, tip))}

        def probe(point: Point) -> Probe:
            return Probe(*ends[point.label], point.pose_weights(), point.derivative == 1)

        return System(
            [shell, blade],
            [Joint("fixed", Marker(None, np.zeros(3)), Marker(shell, np.zeros(3)))],
            [self._bearing_element(outer, inner)],
            dt=dt,
            gravity=[0, 0, -self.gravity],
            loads=[probe(load) for load in loads],
            outputs=[
                Gauge(shell, hub.row(point) @ basis) if isinstance(point.at, list) else probe(point) for point in points
            ],
            nominal={name: factors.get(name, 1.0) * parameter.value for name, parameter in self.parameters().items()},
            free=list(parameters),
        )

    def scaled(self, factors: Mapping[str, float]) -> Matrices:
        sizes = {name: factors.get(name, 1.0) * size for name, size in self.bearing.sizes().items()}
        fault = self.bearing.fault(sizes)
        if fault:
            raise InputError(fault.message, "parameters")
        system = self.dynamics((), (), (), factors, 1.0)
        try:
            state, _ = system.start(np.zeros(0))
        except UnworkableError as reason:
            raise InputError(f"the bench finds no equilibrium under its own weight ({reason})") from None
        free = self._freedoms()
        M, K, C = (free.T @ matrix @ free for matrix in system.linearised(state))
        return Matrices(M, (K + K.T) / 2, C)

    @remembered
    def _freedoms(self) -> Array:
        """The small motions that the constraints allow: the hub's shapes, then the blade's six."""
        system = self.dynamics((), (), (), {}, 1.0)
        _, blade = system.equations.bodies
        rotation_start = system.coordinates.first[blade] + 3
        shapes_and_translations = np.eye(rotation_start)[:, FRAME_COORDINATES:]
        _, gradient = system.constraints(system.coordinates.initial)
        return np.asarray(block_diag(shapes_and_translations, null_space(gradient[:, rotation_start:])))

    def matrices(self) -> Matrices:
        return self.scaled({})

    def row(self, point: Point) -> Array:
        self.check_point(point)
        if isinstance(point.at, list):
            return np.append(self._hub().row(point) @ self._basis(), np.zeros(MOTIONS))
        system = self.dynamics([point.point(point.field)], (), (), {}, 1.0)
        n = system.coordinates.size
        rest = np.append(system.coordinates.initial, np.zeros(n))
        return np.asarray(system.read(rest, np.zeros(0)).by_state[0, :n] @ self._freedoms())

    def translation(self) -> Array:
        raise InputError("a bench takes no base acceleration")

    def surface_points(self) -> list[tuple[Array, Array]]:
        return self.hub.surface_points()

    def position(self, place: Place) -> Array:
        return self.hub.position(place if isinstance(place.at, list) else Place(at="blade_1"))

    def outline(self) -> Array:
        return self.hub.outline()

    def details(self) -> list[Detail]:
        """At scale 1, like the hub's outline."""
        up = np.eye(3)[2]
        seat = self.hub.geometry().centres["blade_1"]
        root = seat + 2 * self.bearing.ball_diameter * up
        width = self.bearing.pitch_diameter
        return [
            *self.hub.details(),
            Detail("bearing", seat, root, width, width),
            Detail("blade", root, seat + self.blade.lever * up, width, width / 2),
            Detail("mass", seat, seat + self.blade.centre * up, self.blade.mass, self.blade.mass),
        ]
