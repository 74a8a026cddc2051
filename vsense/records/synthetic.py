"""What simulated and stationary records share: a true model, driven by the loads' signals."""

from typing import Annotated, NamedTuple

from vsense.errors import InputError, within
from vsense.loads.base import Load, Signal
from vsense.loads.white import White
from vsense.records.base import Record
from vsense.records.noise import check_colours
from vsense.records.setup import Setup, forces
from vsense.settings import Positive, Unit
from vsense.statespace.arrays import Array, factor
from vsense.statespace.discrete import Hold
from vsense.structures.model_error import ModelNoise
from vsense.structures.plant import Equations, Plant

LoadKey = tuple[str, str]
"""A load's group, such as `inputs`, and its name."""


class ActingLoad(NamedTuple):
    load: Load
    signal: Signal | None
    """None for a load that draws its own history."""


class Synthetic(Record):
    """A record that comes from the true structure under its loads' signals."""

    dt: Annotated[Positive, Unit("s")]
    """The sampling step."""
    hold: Hold = "zero"
    """The true loads between samples: constant (`zero`) or linear (`first`). Disturbances are always constant."""
    process_noise: ModelNoise = ModelNoise()
    """Random jumps of the true state at each step. The estimator knows of them only through `model_noise`."""

    def check(self, setup: Setup) -> None:
        for name, sensor in setup.sensors.items():
            if sensor.noise is None and sensor.noise_ratio is None:
                raise InputError("a sensor needs noise or noise_ratio", "sensors", sensor.key(name))
        for name, load in setup.inputs.items():
            if load.signal is None and (load.known or not (setup.loads or setup.disturbances)):
                raise InputError(f"a {self.kind} record needs this input's signal", "inputs", name)
        if not acting(setup):
            raise InputError("nothing loads the structure: give an input, a load or a disturbance", "inputs")
        for key, (load, _) in acting(setup).items():
            with within(*key):
                load.check_step(self.dt)
        check_colours(setup, self.dt)
        has_process_noise = self.process_noise.displacement or self.process_noise.velocity
        if has_process_noise and not (setup.truth or setup.structure).linear:
            raise InputError("this applies to linear structures only; give `disturbances`", "record", "process_noise")

    def process_entry(self, truth: Plant) -> Array:
        """How independent sources of unit variance make the `process_noise` of one step: (states, sources)."""
        return factor(truth.process_covariance(self.process_noise))

    def equations(self, setup: Setup, truth: Plant) -> Equations:
        """The true model, from every acting load to the sensors and the targets."""
        patterns = forces(truth.structure, (load for load, _ in acting(setup).values()))
        return truth.equations(patterns, list(setup.sensors.values()), list(setup.targets.values()))

    def ramped(self, group: str) -> bool:
        """Whether the loads of a group are linear between samples."""
        return self.hold == "first" and group != "disturbances"


def acting(setup: Setup) -> dict[LoadKey, ActingLoad]:
    """Every load on the truth, by group and name. An input without a signal is an equivalent force, and is not one."""
    found = {}
    for group in "inputs", "loads", "disturbances":
        for name, load in getattr(setup, group).items():
            signal = White(std=load.std) if group == "disturbances" else load.signal
            if load.self_driven:
                found[group, name] = ActingLoad(load, None)
            elif signal:
                found[group, name] = ActingLoad(load, signal)
    return found
