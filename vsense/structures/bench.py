"""A blade-bearing test bench: a stand-in for that of Cottone (2022), part I."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator
from scipy.linalg import block_diag, null_space

from vsense.errors import InputError, UnworkableError, nearest, within
from vsense.multibody.bearing import PARAMETERS, Bearing, BearingElement
from vsense.multibody.parts import Body, Joint, Marker
from vsense.multibody.system import Gauge, Probe, System
from vsense.settings import Count, NonNegative, Positive, Settings, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Structure
from vsense.structures.drawing import Detail
from vsense.structures.point import Place, Point
from vsense.structures.preparation import with_prepared
from vsense.structures.reduction import craig_bampton
from vsense.structures.solids.hub import Hub


class Blade(Settings):
    """A rigid body along +z from the bearing."""

    mass: Annotated[Positive, Unit("kg")] = 12e3
    """The blade's mass."""
    centre: Annotated[Positive, Unit("m")] = 16.0
    """Of its mass, from the bearing."""
    gyration: Annotated[Positive, Unit("m")] = 12.0
    """The radius of gyration about that centre, across the blade."""
    lever: Annotated[Positive, Unit("m")] = 30.0
    """From the bearing to where the loads act."""


class Bench(Structure):
    """A flexible hub on a fixed shaft, a pitch bearing and a rigid blade, as a constrained multibody model.

    Loads act `at: blade`. Sensors read `at: blade`, across the bearing `at: bearing`, or a strain at [x, y, z] on the
    hub as at scale 1. The parameters are the hub's `youngs_modulus`, `ball_diameter` and the four raceway radii.
    Linear estimators get its linearisation at rest.
    """

    linear = False

    hub: Hub = Hub()
    """Its geometry and material."""
    hub_modes: Count = 10
    """With the bearing's seat held; six static shapes of that seat come on top."""
    bearing: Bearing = Bearing()
    """On the opening `blade_1`."""
    blade: Blade = Blade()
    """On the bearing's inner ring."""
    drive_stiffness: Annotated[Positive, Unit("N m/rad")] = 1e9
    """Of the pitch drive."""
    damping_time: Annotated[NonNegative, Unit("s")] = 2e-3
    """The hub's damping over its stiffness, and the bearing's over its stiffness under a small preload."""
    gravity: Annotated[NonNegative, Unit("m/s2")] = 0.0
    """Along -z. The sensors read the response to the weight too."""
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
            point.require(f"the {point.at}", "displacement", "velocity", "tilt", "rotation")

    def may_move_freely(self) -> bool:
        return self.bearing.preload <= 0

    def parameters(self) -> dict[str, Parameter]:
        sizes = {name: Parameter(self.scale * value, "m") for name, value in self.bearing.sizes().items()}
        return {"youngs_modulus": Parameter(self.hub.youngs_modulus, "Pa"), **sizes}

    @remembered
    def _basis(self) -> Array:
        """The shapes of the hub's reduced model that the bench keeps. `blade_1` is its first interface."""
        hub = self._hub()
        order = np.roll(np.arange(len(hub.matrices().mass)), -6 * hub.geometry().moving.index("blade_1"))
        mass, stiffness = (matrix[np.ix_(order, order)] for matrix in hub.matrices()[:2])
        return craig_bampton(mass, stiffness, 6, self.hub_modes)[np.argsort(order)]

    def dynamics(
        self,
        points: Sequence[Point],
        loads: Sequence[Point],
        parameters: Sequence[str],
        factors: Mapping[str, float],
        dt: float,
    ) -> System:
        """A shape's displacements grow with the scale, so that its strains and rotations do not."""
        hub, basis, s = self._hub(), self._basis(), self.scale
        nominal = {name: factors.get(name, 1.0) * parameter.value for name, parameter in self.parameters().items()}
        fields = block_diag(1, s * np.eye(3), s * np.kron(basis, np.eye(3)))
        stiffness = s**3 * basis.T @ hub.matrices().stiffness @ basis
        moments, modulus = s**3 * fields.T @ hub.reduced()["moments"] @ fields, factors.get("youngs_modulus", 1.0)
        shell = Body(np.zeros(3), moments, modulus * stiffness, self.damping_time * stiffness, "youngs_modulus")

        seat, up, blade = s * hub.geometry().centres["blade_1"], s * np.eye(3)[2], self.blade
        ring = self.bearing.scaled(s)
        inertia = s**3 * blade.mass * np.array([(s * blade.gyration) ** 2] * 2 + [(ring.pitch_diameter / 2) ** 2])
        body = Body.rigid(seat + blade.centre * up, s**3 * blade.mass, inertia)
        outer = Marker(shell, seat, motion=np.eye(6, basis.shape[1]) * np.repeat([s, 1.0], 3)[:, None])
        inner, tip, drive = Marker(body, seat), seat + blade.lever * up, s**3 * self.drive_stiffness
        lightly = ring.model_copy(update={"preload": ring.ball_diameter / 2500, "speed": 0.0})
        typical = (
            BearingElement(lightly, outer, inner, drive, np.zeros(6)).resist(np.zeros(6), {}, ()).tangent.diagonal()
        )
        ends = {"bearing": (outer, inner), "blade": (Marker(None, tip), Marker(body, tip))}

        def probe(point: Point) -> Probe:
            return Probe(*ends[point.label], point.pose_weights(), point.kind == "velocity")

        return System(
            [shell, body],
            [Joint("fixed", Marker(None, np.zeros(3)), Marker(shell, np.zeros(3)))],
            [BearingElement(ring, outer, inner, drive, self.damping_time * typical)],
            dt=dt,
            gravity=[0, 0, -self.gravity],
            loads=[probe(load) for load in loads],
            outputs=[
                Gauge(shell, hub.row(point) @ basis) if isinstance(point.at, list) else probe(point) for point in points
            ],
            nominal=nominal,
            free=list(parameters),
        )

    def scaled(self, factors: Mapping[str, float]) -> Matrices:
        if fault := self.bearing.fault(
            {name: factors.get(name, 1.0) * self.bearing.sizes()[name] for name in PARAMETERS}
        ):
            raise InputError(fault[1], "parameters")
        system, free = self.dynamics((), (), (), factors, 1.0), self._freedoms()
        try:
            state, n = system.start(np.zeros(0))[0], len(free)
        except UnworkableError as reason:
            raise InputError(f"the bench finds no equilibrium under its own weight ({reason})") from None
        _, matrix, mass, _ = system.balance(np.append(state, np.zeros(2 * system.held)), state, np.zeros(0), 1.0)
        M, K, C = (free.T @ part @ free for part in (mass, matrix[n : 2 * n, :n], matrix[n : 2 * n, n : 2 * n] - mass))
        return Matrices(M, (K + K.T) / 2, C)

    @remembered
    def _freedoms(self) -> Array:
        """The small motions that the constraints allow: the hub's shapes, then the blade's six."""
        system = self.dynamics((), (), (), {}, 1.0)
        first = system.coordinates.first[system.bodies[1]]
        turns = null_space(system.constraints(system.coordinates.initial)[1][:, first + 3 :])
        return np.asarray(block_diag(np.eye(first + 3)[:, 12:], turns))

    def matrices(self) -> Matrices:
        return self.scaled({})

    def row(self, point: Point) -> Array:
        self.check_point(point)
        if isinstance(point.at, list):
            return np.append(self._hub().row(point) @ self._basis(), np.zeros(6))
        system = self.dynamics([point.point("displacement") if point.derivative else point], (), (), {}, 1.0)
        rest = np.append(system.coordinates.initial, 0 * system.coordinates.initial)
        return np.asarray(system.read(rest, np.zeros(0)).by_state[0, : len(rest) // 2] @ self._freedoms())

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
