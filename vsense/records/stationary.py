"""A record that is never drawn: loads of a stated spectrum that have acted for ever."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vsense.diagnostics.record_free import Truth, signal_moments
from vsense.errors import InputError, within
from vsense.loads.base import Signal
from vsense.loads.white import White
from vsense.records.base import noise_levels
from vsense.records.noise import unit_noise
from vsense.records.setup import Setup
from vsense.records.synthetic import Synthetic, acting
from vsense.statespace.arrays import Array, padded
from vsense.statespace.discrete import absorb_ramp, step
from vsense.statespace.model import Coupling
from vsense.structures.plant import Plant


class Stationary(Synthetic):
    """No samples: the scores are the exact steady-state errors, from a Lyapunov equation."""

    sampled = False

    def check(self, setup: Setup) -> None:
        super().check(setup)
        for key, (_, signal) in acting(setup).items():
            if signal is None:
                raise InputError("this load needs a simulated record", *key)
            with within(*key, "signal"):
                signal.spectrum(self.dt)
        for name, sensor in setup.sensors.items():
            if sensor.gaps:
                raise InputError("a stationary record has no gaps", "sensors", name, "gaps")

    def observe(self, setup: Setup, truth: Plant, acquired: Mapping[str, Array]) -> tuple[Truth, Array]:
        """The true system, and the noise that the estimator assumes."""
        states, loads, _ = self.equations(setup, truth)
        keys = list(acting(setup))
        exact = step(states.state, loads.state, self.dt)
        ramp = np.where([self.ramped(group) for group, _ in keys], exact.ramp, 0.0)
        states = replace(states, state=exact.transition)
        loads = absorb_ramp(states, replace(loads, state=exact.held), ramp)

        def selector(names: Mapping[str, object]) -> Array:
            """Picks these inputs from the acting loads: (names, loads). One that does not act has a row of zeros."""
            rows = [[key == ("inputs", name) for key in keys] for name in names]
            return np.array(rows, float).reshape(len(names), len(keys))

        unknown = selector(setup.unknown_inputs)
        has_truth = np.concatenate([np.ones(len(setup.targets), bool), unknown.any(axis=1)])
        noiseless = Truth(
            states.padded(targets=len(unknown)),
            replace(loads, target=np.vstack([loads.target, unknown])),
            selector(setup.known_inputs),
            [signal.spectrum(self.dt) for _, signal in acting(setup).values() if signal],
            np.zeros((len(setup.sensors), len(setup.sensors))),
            has_truth,
            self.dt,
        )
        jumps = self.process_entry(truth)
        entry = noiseless.states.split(padded(jumps, len(setup.sensors) + len(has_truth)))
        noiseless = _with_sources(noiseless, entry, [White(std=1.0)] * entry.size)
        signal_std, _ = signal_moments(noiseless)
        levels = noise_levels(setup, signal_std)
        noise_factor = levels.true[:, None] * np.linalg.cholesky(setup.correlation())

        # Only sensors of one colour are correlated, so each column of the factor has the colour of its own sensor.
        sensors = setup.sensors.values()
        is_coloured = np.array([sensor.noise_band is not None for sensor in sensors], bool)
        coloured = noise_factor[:, is_coloured]
        entry = noiseless.states.split(np.pad(coloured, ((states.size, len(has_truth)), (0, 0))))
        noisy = _with_sources(noiseless, entry, [unit_noise(sensor) for sensor in sensors if sensor.noise_band])
        return noisy._replace(noise=np.where(is_coloured, 0.0, noise_factor)), levels.assumed


def _with_sources(truth: Truth, entry: Coupling, signals: list[Signal]) -> Truth:
    """The system with further loads that the estimator is not given: one signal for each column of `entry`."""
    return truth._replace(
        loads=truth.loads.hstack(entry),
        known=np.pad(truth.known, ((0, 0), (0, entry.size))),
        spectra=[*truth.spectra, *(signal.spectrum(truth.dt) for signal in signals)],
    )
