"""A model's natural frequencies and damping ratios as parameters of the sensors' spectrum.

Raising mode r's stiffness by dk and its damping by dc is the modal force -(dk + s dc) q_r. With P_r the sensors'
response to that force and Q_r the mode's response to the inputs, their response to the inputs changes by
-P_r (dk + s dc) Q_r.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.model import Coupling, Model
from vsense.statespace.response import transfer
from vsense.tuning.log_normal import LogNormal

FREQUENCY_ERROR = 0.3
"""One search moves no frequency by more than this share."""
FURTHER_CENTRES = (1.25, 1.55)
"""If a frequency ends at that limit, searches begin anew with all of them times these factors, or divided by them."""
AT_LIMIT = 0.99
"""A frequency is at its limit if it has gone this share of the way there."""
SHARED_TRAVEL = 0.2
"""The first frequency shares the others' error if it has gone this share of the way to its limit."""
FREQUENCY_FACTOR = 1.05
DAMPING_FACTOR = 3.0
"""One standard deviation of the priors on a mode's frequency and damping ratio, as factors."""
DAMPING_RANGE = (1e-3, 0.2)
FIRST_DAMPING = 0.1
"""The search begins with peaks this broad, so that each overlaps the measured peak that it stands for."""
MOST_MODES = 8
TRIAL_POLES = 17
TRIAL_DAMPING = 0.015
"""The periodogram resolves peaks of this damping ratio at so many places in each frequency's range."""


class ModalResponse(NamedTuple):
    """Transfer functions at f frequencies, for m sensors, p inputs and r tuned modes."""

    sensors: Array
    """From the inputs to the sensors, (f, m, p)."""
    modes: Array
    """From the inputs to the modes, (f, r, p)."""
    by_parameter: Array
    """-P_r (dk + s dc) per unit logarithm of each frequency, and then of each damping ratio: (f, m, 2 r)."""


class TunedModes:
    """The lowest modes of a continuous model that has `modal_forces`, up to the frequency `highest` in Hz.

    Their parameters are the frequencies in Hz, and then the damping ratios.
    """

    def __init__(self, model: Model, highest: float) -> None:
        assert model.modal_forces is not None
        self.model = model
        self.size = model.states.size // 2
        stiffness = -model.states.state[self.size :, : self.size].diagonal()
        omega = np.sqrt(np.maximum(stiffness, 0))
        self.index = np.flatnonzero((omega > 0) & (omega < 2 * np.pi * highest))[:MOST_MODES]
        self.omega = omega[self.index]
        self.damping = -model.states.state[self.size :, self.size :].diagonal()[self.index]
        self.forces = model.modal_forces.columns(list(self.index))

    def hyperpriors(self, centre: float = 1.0) -> list[LogNormal]:
        """The priors on the parameters: about the model's damping, and about `centre` times its frequencies."""
        frequencies = [
            LogNormal(hertz, FREQUENCY_FACTOR, hertz / (1 + FREQUENCY_ERROR), hertz * (1 + FREQUENCY_ERROR))
            for hertz in centre * self.omega / (2 * np.pi)
        ]
        low, high = DAMPING_RANGE
        ratios = [
            LogNormal(ratio, DAMPING_FACTOR, low, max(high, ratio), start=max(FIRST_DAMPING, ratio))
            for ratio in np.maximum(self.damping / (2 * self.omega), low)
        ]
        return frequencies + ratios

    def are_credible(self, parameters: Array, centre: float = 1.0) -> bool:
        """Whether the first mode has found a peak. One at its limit, or still broad, stands in for some other fault."""
        _, ratios = np.split(parameters, 2)
        is_broad = ratios[0] >= max(FIRST_DAMPING, self.damping[0] / self.omega[0])
        if is_broad or abs(self._travel(parameters, centre)[0]) >= AT_LIMIT:
            return False
        # Another centre stands for an error that all modes share, so the first one must have moved towards it.
        return bool(centre == 1 or self._travel(parameters, 1.0)[0] * np.sign(centre - 1) > SHARED_TRAVEL)

    def further_centres(self, parameters: Array) -> tuple[float, ...]:
        """Where else to search if a frequency has ended at its limit, on the side to which the first one has moved."""
        travel = self._travel(parameters, 1.0)
        if np.abs(travel).max() < AT_LIMIT:
            return ()
        return tuple(factor if travel[0] > 0 else 1 / factor for factor in FURTHER_CENTRES)

    def _travel(self, parameters: Array, centre: float) -> Array:
        """How far each frequency has moved, from -1 at its lower limit to 1 at its upper one."""
        hertz, _ = np.split(parameters, 2)
        return np.asarray(np.log(2 * np.pi * hertz / (centre * self.omega)) / np.log(1 + FREQUENCY_ERROR))

    def possible_poles(self, centres: Sequence[float]) -> Array:
        """Poles in the Laplace plane that cover all the frequencies that the modes may take in these searches."""
        factors = np.outer(centres, (1 + FREQUENCY_ERROR) ** np.linspace(-1, 1, TRIAL_POLES))
        return np.outer(self.omega, factors).ravel() * (1j - TRIAL_DAMPING)

    def model_at(self, parameters: Array) -> Model:
        """The model with these frequencies and damping ratios. Its mode shapes and masses stay as they are."""
        stiffness, damping = self._coefficients(parameters)
        feedback = np.zeros((len(self.index), 2 * self.size))
        rows = np.arange(len(self.index))
        feedback[rows, self.index] = self.omega**2 - stiffness
        feedback[rows, self.size + self.index] = self.damping - damping
        states = self.model.states
        return replace(self.model, states=states.split(states.stacked() + self.forces.stacked() @ feedback))

    def response(self, parameters: Array, frequencies: Array) -> ModalResponse:
        """The transfer functions of `model_at(parameters)`, at frequencies in Hz."""
        states = self.model_at(parameters).states
        m = len(states.sensor)
        p = self.model.inputs.size
        loads: Coupling = self.model.inputs.hstack(self.forces)
        rows = np.vstack([states.sensor, np.eye(2 * self.size)[self.index]])
        s = 2j * np.pi * frequencies
        response = transfer(states.state, loads.state, rows, s)
        response[:, :m] += loads.sensor

        stiffness, damping = self._coefficients(parameters)
        viscous = s[:, None] * damping
        by_force = -response[:, :m, p:]
        by_parameter = np.concatenate([by_force * (2 * stiffness + viscous)[:, None], by_force * viscous[:, None]], 2)
        return ModalResponse(response[:, :m, :p], response[:, m:, :p], by_parameter)

    def _coefficients(self, parameters: Array) -> tuple[Array, Array]:
        """Each mode's stiffness and damping per unit mass."""
        hertz, ratios = np.split(parameters, 2)
        omega = 2 * np.pi * hertz
        return omega**2, 2 * ratios * omega


def frequency_ratios(given: Model, tuned: Model) -> Array:
    """Each natural frequency of `TunedModes.model_at` over the given model's, without any rigid-body modes."""
    size = given.states.size // 2
    before = given.states.state[size:, :size].diagonal()
    after = tuned.states.state[size:, :size].diagonal()
    return np.asarray(np.sqrt(after[before != 0] / before[before != 0]))


def largest_shift(given: Model, tuned: Model) -> float:
    """The largest share by which tuning has moved a natural frequency."""
    return float(np.abs(frequency_ratios(given, tuned) - 1).max(initial=0))
