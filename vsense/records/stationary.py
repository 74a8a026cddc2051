"""A record that is never drawn: loads of a stated spectrum that have acted for ever."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vsense.diagnostics.record_free import Truth, signal_moments
from vsense.errors import InputError, within
from vsense.records.base import noise_levels
from vsense.records.setup import Setup
from vsense.records.synthetic import Synthetic, acting
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import absorb_ramp, step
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
        exact, keys = step(states.state, loads.state, self.dt), list(acting(setup))
        states = replace(states, state=exact.transition)
        loads = absorb_ramp(
            states, replace(loads, state=exact.held), exact.ramp * [self.ramped(group) for group, _ in keys]
        )

        def picked(names: Mapping[str, object]) -> Array:
            return np.reshape([[key == ("inputs", name) for key in keys] for name in names], (-1, len(keys))) * 1.0

        unknown = picked(setup.unknown_inputs)
        system = Truth(
            states.padded(targets=len(unknown)),
            replace(loads, target=np.vstack([loads.target, unknown])),
            picked(setup.known_inputs),
            [signal.spectrum(self.dt) for _, signal in acting(setup).values() if signal],
            np.zeros((len(setup.sensors),) * 2),
            np.concatenate([np.ones(len(setup.targets), bool), unknown.any(axis=1)]),
            self.dt,
        )
        true_noise, assumed_noise = noise_levels(setup, signal_moments(system)[0])
        return system._replace(noise=true_noise[:, None] * np.linalg.cholesky(setup.correlation())), assumed_noise
