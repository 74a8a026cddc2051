"""How sensors and targets respond, band by band, to all that an estimator cannot know.

That is the record's loads; the change in their response that an error of the model makes; and the unnamed loads, each
with its usual share of the record's strain energy in that band. The sensors' own errors are those that the estimator
first assumes: their noise, a mismatch in proportion to their signal, a bias and a drift.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError, UnworkableError
from vsense.placement.bands import Bands, Resolution, load_bands
from vsense.placement.selection import Responses
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Model
from vsense.statespace.response import transfer
from vsense.structures.modal_loads import modal_loads
from vsense.structures.model_error import ModelError
from vsense.structures.plant import Equations, Forces, Plant
from vsense.structures.point import Point
from vsense.unnamed_loads.settings import UnnamedLoads
from vsense.unnamed_loads.spectrum import Spectrum

STILL = 1e-12
"""A target does not move if its variance is below this share of its mean square."""
UNSEEN_INPUT = 3.0
"""The error that a set gets for each input whose constant part it cannot see, if the estimator has to."""
CLEAREST_VIEW = 1e5
"""The signal-to-noise ratio that the best sensor of such a constant part is given."""


class LoadCase(NamedTuple):
    """Loads that act together."""

    forces: Forces
    histories: Array
    """(samples, patterns)"""
    wanted: Sequence[int] = ()
    """The patterns whose histories are estimated beside the targets."""


@dataclass(frozen=True)
class Conditions:
    """What a layout has to cope with.

    Attributes:
        plant: The structure, without a model error.
        dt: The sampling step, in s.
        load_cases: Each counts alike, whatever its size.
        targets: What is to be estimated.
        model_errors: Independent ones, each as two opposite errors.
        unnamed: What the estimator assumes of further loads, and of its sensors.
        unnamed_act: Whether those loads act. The sensors have their errors either way.
        wandering: The inputs that the estimator takes for random walks. It needs to see their constant parts.
    """

    plant: Plant
    dt: float
    load_cases: Sequence[LoadCase]
    targets: Sequence[Point]
    model_errors: Sequence[tuple[ModelError, ModelError]]
    unnamed: UnnamedLoads
    unnamed_act: bool
    wandering: Forces

    def responses(self, sensors: Sequence[Point], noise: Callable[[Array], Array], resolution: Resolution) -> Responses:
        """Of these sensors. `noise` gives the deviation of each one's noise, from that of its signal."""
        if not self.plant.modes.omega.all():
            raise UnworkableError("free body: a placement needs a supported structure")
        parts = [self._under(case, sensors, noise, resolution) for case in self.load_cases]
        parts = [part._replace(targets=part.targets / np.sqrt(len(parts))) for part in parts]
        if self.wandering.vectors.size:
            parts.append(self._constant_inputs(sensors, noise))
        return Responses.joined(parts)

    def _under(
        self, case: LoadCase, sensors: Sequence[Point], noise: Callable[[Array], Array], resolution: Resolution
    ) -> Responses:
        count = len(sensors)
        omega = self.plant.modes.omega
        equations = self.plant.equations(case.forces, sensors, self.targets)
        by_mode = equations.loads.state[len(omega) :] / omega[:, None]
        poles = np.linalg.eigvals(equations.states.state)
        bands = load_bands(case.histories, self.dt, np.sum(by_mode**2, axis=0), poles, resolution)

        exact = _response(equations, bands)
        std = np.sqrt(_power(exact[1:, :count]).sum(axis=0))
        spectrum = self._spectrum(equations, sensors, std, len(case.histories) * self.dt)
        sources = [exact]
        for pair in self.model_errors:
            for error in pair:
                wrong = self.plant.equations(case.forces, sensors, self.targets, error)
                sources.append((_response(wrong, bands) - exact) / np.sqrt(len(pair)))
        if self.unnamed_act:
            energy = _power(by_mode @ bands.loads).sum(axis=1)
            for response, share in zip(spectrum.loads(bands.frequencies), spectrum.guesses, strict=True):
                sources.append(response * np.sqrt(share * energy)[:, None, None])
        at_sensors, at_targets = np.split(np.concatenate(sources, axis=2), [count], axis=1)

        inputs = bands.loads[:, list(case.wanted)]
        at_inputs = np.pad(inputs, ((0, 0), (0, 0), (0, at_targets.shape[2] - inputs.shape[2])))
        own_power = _power(np.concatenate([exact[:, count:], inputs], axis=1))
        errors = _sensor_errors(spectrum, bands, _power(at_sensors), noise(std))
        return Responses(at_sensors / errors[:, :, None], _relative(np.hstack([at_targets, at_inputs]), own_power))

    def _spectrum(self, equations: Equations, sensors: Sequence[Point], std: Array, duration: float) -> Spectrum:
        """Of the unnamed loads alone."""
        states, loads, shapes = equations
        none = loads.columns([])
        model = Model(
            states,
            inputs=none,
            known=none,
            disturbances=none,
            process_covariance=np.zeros_like(states.state),
            measurement_covariance=np.broadcast_to(1.0, (len(sensors), len(sensors))),  # Unused, and it may be huge.
            dt=self.dt,
            continuous=True,
            shapes=shapes._replace(static=shapes.static[:, :0]),
            compliance=np.zeros(0),
            modal_loads=modal_loads(self.plant, sensors, self.targets),
        )
        return Spectrum(model, self.unnamed, std, duration)

    def _constant_inputs(self, sensors: Sequence[Point], noise: Callable[[Array], Array]) -> Responses:
        """One more band, which costs a set that sees every constant input next to nothing, and any other much."""
        states, loads, _ = self.plant.equations(self.wandering, sensors, [])
        by_states = -states.sensor @ np.linalg.solve(states.state, loads.state)
        static = by_states + loads.sensor
        static[np.abs(static) <= 1e-9 * np.abs(loads.sensor)] = 0.0  # An acceleration's two parts cancel.
        static[[sensor.derivative == 1 for sensor in sensors]] = 0.0
        static /= nonzero(noise(np.linalg.norm(static, axis=1)))[:, None]
        clearest = np.abs(static).max(axis=0)
        weights = np.diag(UNSEEN_INPUT * (clearest > 0))  # What no candidate sees cannot tell sets apart.
        return Responses((CLEAREST_VIEW * static / nonzero(clearest))[None], weights[None])


def _response(equations: Equations, bands: Bands) -> Array:
    """Of the sensors and then the targets to the bands' loads: (bands, outputs, independent parts)."""
    states, loads, _ = equations
    n = states.size
    gains = transfer(states.state, loads.state, states.stacked()[n:], 2j * np.pi * bands.frequencies)
    return np.asarray((gains + loads.stacked()[n:]) @ bands.loads)


def _power(responses: Array) -> Array:
    """Each output's variance in each band, (bands, outputs)."""
    return np.asarray(np.sum(np.abs(responses) ** 2, axis=2))


def _sensor_errors(spectrum: Spectrum, bands: Bands, power: Array, noise: Array) -> Array:
    """The deviation of each sensor's own error in each band, given its variance there: (bands, sensors)."""
    settings = spectrum.settings
    widths = bands.widths[:, None]
    parts = spectrum.sensor_parts(bands.frequencies, power / widths)
    density = noise**2 * spectrum.model.dt + settings.sensor_error**2 * parts.mismatch
    density += settings.bias**2 * parts.bias + settings.drift**2 * parts.drift
    return nonzero(np.sqrt(density * widths))


def _relative(responses: Array, power: Array) -> Array:
    """The targets that move, scaled so that their summed variances are the mean of their squared `nrmse`."""
    variance = power[1:].sum(axis=0)
    moves = variance > STILL * power.sum(axis=0)
    if not moves.any():
        raise InputError("the loads leave the objective constant, so there is nothing to place sensors for")
    return np.asarray(responses[:, moves] / np.sqrt(moves.sum() * variance[moves])[:, None])
