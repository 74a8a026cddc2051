"""Checks of a record against its model, which need no estimate. docs/warnings.md gives the rules."""

from itertools import compress

import numpy as np

from vsense.quality.blindness import names_no_load, unseen_static_loads
from vsense.quality.examined import Examined
from vsense.quality.findings import Finding
from vsense.records.base import Samples
from vsense.records.measured import Measured

MOSTLY_GAPS = 0.2
"""A sensor that misses this share of the record cannot be relied on for the static load."""


def unseen_static_load(case: Examined, samples: Samples, detectable: bool) -> Finding | None:
    """Whether a constant load moves what is wanted, but none of the sensors that work.

    Args:
        detectable: All sensors together are known to see every input.
    """
    model = case.model
    if model is None or case.net_of_logged_loads or _wants_motion_only(case):
        return None
    working = np.isnan(samples.sensors).mean(axis=0) < MOSTLY_GAPS
    sees_every_input = not model.inputs.size or (working.all() and detectable)
    if sees_every_input and (case.estimator.exact_model or not names_no_load(model)):
        return None
    unseen = unseen_static_loads(model, working)[: len(case.wanted)]
    if not unseen.any():
        return None
    values = {
        "lacking": list(case.sensors_among(~working)),
        "affected": list(case.wanted_among(np.asarray(unseen.any(axis=1)))),
        "role": case.wanted_role,
        "settings": case.settings,
    }
    inputs = compress(case.setup.unknown_inputs, np.asarray(unseen.any(axis=0)))
    return Finding("static_load_unseen", tuple(inputs), values)


def drowned_sensors(case: Examined, samples: Samples) -> Finding | None:
    """Whether a sensor's stated noise exceeds the range of its readings. Only a model weighs them by that noise."""
    spread = np.fmax.reduce(samples.sensors) - np.fmin.reduce(samples.sensors)
    names = case.sensors_among((samples.noise > spread) & (spread > 0))
    return Finding("noise_exceeds_readings", names) if names and case.model else None


def _wants_motion_only(case: Examined) -> bool:
    """Whether the study takes the static part out of its record or its estimate on purpose."""
    record = case.record
    if isinstance(record, Measured) and (record.detrend != "none" or (record.band and record.band[0])):
        return True
    return any(getattr(case.estimator, key, None) for key in ("drift_cutoff", "low_cut"))
