"""The priors on a turbine's loads: the usual ones for its size, those that gauges have shown, and a log's gusts."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from vsense.case.scenario import Scenario
from vsense.estimators.base import Estimator
from vsense.estimators.latent_force import LatentForce
from vsense.loads.distributed import Distributed
from vsense.structures.frames.tower import Tower
from vsense.tuning.priors import Prior, Uncertain
from vsense.turbine.response import same_loads
from vsense.turbine.rotor import Rotor

GUSTS = 0.2
"""The standard deviation of a rotor's thrust or torque over ten minutes, as a share of its mean. Both go nearly with
the square of the wind, whose mean over the disc varies by a tenth."""
GUST_TIME_SCALE = Uncertain(about=20.0, factor=3.0)
"""In seconds: the time in which an eddy of the rotor's size or more passes."""
MEAN_ERROR = 0.1
"""The share by which the load at the mean power, speed and pitch may miss the mean load. The tables are not linear."""
REFERENCE_WIND = 12.0
"""In m/s."""


class Trend(NamedTuple):
    """A log-normal prior whose median goes with a power of the wind. A size is in units of its `Role.size`."""

    about: float
    """The median at `REFERENCE_WIND`."""
    exponent: float
    factor: float
    """One standard deviation."""


def _at_top(std: float, time_scale: float, harmonic_std: float) -> dict[str, Trend]:
    return {
        "std": Trend(std, 1.0, 4.0),
        "time_scale": Trend(time_scale, 0.0, 4.0),
        "harmonic_std": Trend(harmonic_std, 1.0, 4.0),
        "harmonic_time_scale": Trend(4.0, 0.0, 3.0),
    }


_WAVES = {"std": Trend(300.0, 0.7, 3.0), "frequency": Trend(0.15, 0.0, 1.3), "bandwidth": Trend(0.4, 0.0, 1.3)}
USUAL = {
    "thrust": _at_top(std=4.0, time_scale=2.0, harmonic_std=2.0),
    "side_force": _at_top(std=1.3, time_scale=5.0, harmonic_std=1.3),
    "tilting": _at_top(std=2.0, time_scale=5.0, harmonic_std=1.0),
    "rolling": _at_top(std=0.2, time_scale=2.0, harmonic_std=0.2),
    "waves_along": _WAVES,
    "waves_across": _WAVES,
}
"""By role and key. They give only the order of magnitude, of the waves and of what the rotor's tables miss."""
MEAN_STD = {"thrust": 2.0, "side_force": 0.7, "tilting": 1.5, "rolling": 0.2}
"""How far the tables may miss each mean load on the top, in the order of `RotorLoads.on_top`."""
SIZES = ("std", "harmonic_std")


class Role(NamedTuple):
    """What an input is to a turbine."""

    name: str
    """A key of `USUAL`."""
    size: float
    """What it scales with: `Rotor.disc` for a force, times the radius for a moment; the pile's diameter squared."""

    def label(self, key: str, idling: bool) -> str:
        """The name of a trend. The sea is the same whether the rotor idles or not."""
        state = "idling " if idling and self.name in MEAN_STD else ""
        return f"{state}{self.name}.{key}"

    def unit_of(self, key: str) -> float:
        return self.size if key in SIZES else 1.0


def usual_trend(label: str) -> Trend:
    """The trend that a `Role.label` stands for before anything is learnt."""
    role, key = label.removeprefix("idling ").split(".")
    return USUAL[role][key]


def roles_of(aligned: Scenario, rotor: Rotor) -> dict[str, Role]:
    """By name, the unknown inputs that are a force or a moment on the top, or a load spread under water."""
    tower = aligned.structure
    assert isinstance(tower, Tower)
    sizes = rotor.disc * np.array([1, 1, rotor.radius, rotor.radius])
    roles = {}
    for (name, load), is_on_top in zip(aligned.unknown_inputs.items(), same_loads(aligned, tower).T, strict=True):
        if is_on_top.any():
            index = int(np.argmax(is_on_top))
            roles[name] = Role(list(MEAN_STD)[index], float(sizes[index]))
        elif isinstance(load, Distributed) and tower.water and load.span[0] < tower.water.level:
            along, across, _ = np.abs(load.unit_vector())
            uppermost = tower.strips(tower.water.level - 1.0, tower.water.level, 1.0)[-1]
            roles[name] = Role("waves_along" if along >= across else "waves_across", float(uppermost.diameter**2))
    return roles


def with_trends(
    estimator: LatentForce,
    inputs: list[str],
    roles: Mapping[str, Role],
    learnt: Mapping[str, Trend],
    wind: float,
    idling: bool,
) -> LatentForce:
    """The estimator with a prior for each key that the study leaves open.

    Args:
        estimator: As the study gives it.
        inputs: The names of all unknown inputs.
        roles: Of those that have one.
        learnt: By `Role.label`. The usual trends serve for the rest.
        wind: The record's mean, in m/s.
        idling: Whether the rotor idles throughout.
    """
    priors = dict(estimator.priors)
    stated = dict(zip(inputs, estimator.priors_of(inputs), strict=True))
    for name, role in roles.items():
        prior = stated[name]
        changes: dict[str, object] = {}
        if role.name in MEAN_STD:
            process = "matern"
            changes |= {"smoothness": "1/2", "mean_std": MEAN_STD[role.name] * role.size}
        else:
            process = "band_pass"
            if name not in priors and prior.time_scale is None:
                prior = prior.model_copy(update={"process": process, "smoothness": None})
        if prior.process != process:
            continue
        for key, usual in USUAL[role.name].items():
            trend = learnt.get(role.label(key, idling), usual)
            about = role.unit_of(key) * trend.about * (wind / REFERENCE_WIND) ** trend.exponent
            changes[key] = Uncertain(about=float(about), factor=trend.factor)
        left_open = {key: value for key, value in changes.items() if getattr(prior, key) is None}
        priors[name] = prior.model_copy(update=left_open)
    return estimator.model_copy(update={"priors": priors})


def with_gusts(estimator: Estimator, means: Mapping[str, float]) -> Estimator:
    """The estimator with priors that also cover the gusts, for a log of long means that does not show them.

    Args:
        means: By input, the size of the rotor's mean load in it. What a study has fixed or bounded stays as it is.
    """
    priors: dict[str, Prior] = dict(getattr(estimator, "priors", {}))
    for name in priors.keys() & means.keys():
        prior = priors[name]
        changes: dict[str, object] = {}
        gusts = GUSTS * means[name]
        if isinstance(prior.std, Uncertain) and prior.std.about and prior.std.about < gusts and not prior.std.between:
            changes["std"] = Uncertain(about=gusts, factor=3.0)
            if isinstance(prior.time_scale, Uncertain) and not prior.time_scale.between:
                changes["time_scale"] = GUST_TIME_SCALE
        if isinstance(prior.mean_std, float):
            changes["mean_std"] = float(np.hypot(prior.mean_std, MEAN_ERROR * means[name]))
        priors[name] = prior.model_copy(update=changes)
    return estimator.model_copy(update={"priors": priors}) if priors else estimator
