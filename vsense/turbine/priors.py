"""What a turbine's log says of the priors on its loads, for an estimator that has such priors."""

from collections.abc import Mapping

import numpy as np

from vsense.estimators.base import Estimator
from vsense.tuning.priors import Prior, Uncertain

GUSTS = 0.2
"""The standard deviation of a rotor's thrust or torque over ten minutes, as a share of its mean. Both go nearly with
the square of the wind, whose mean over the disc varies by a tenth."""
GUST_TIME_SCALE = Uncertain(about=20.0, factor=3.0)
"""In seconds: the time in which an eddy of the rotor's size or more passes."""
MEAN_ERROR = 0.1
"""The share by which the load at the mean power, speed and pitch may miss the mean load. The tables are not linear."""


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
