"""Notice that the scored record repeats samples which were learnt from. Its scores would then be too good.

Settings cannot tell that two files overlap, as a longer export or a copy in another format does.
"""

from collections.abc import Sequence

import numpy as np

from vsense.errors import InputError
from vsense.records.base import Samples
from vsense.statespace.arrays import Array, nonzero

EXCERPTS = 16
EXCERPT_SAMPLES = 64
"""This many excerpts of this length stand for a record that was learnt from."""
SAME_SAMPLES = 1e-3
"""Two stretches are the same if they differ by less than this share, as after saving with fewer digits."""


def excerpts(records: Sequence[Samples]) -> Array:
    """Stretches by which to know these records again, (excerpts, `EXCERPT_SAMPLES`, sensors).

    Those with gaps, and those in which the sensors repeat a few values, would be no proof and are left out.
    """
    found = [np.zeros((0, EXCERPT_SAMPLES, records[0].sensors.shape[1]))]
    for record in records:
        curvature = _curvature(record)
        if len(curvature) >= EXCERPT_SAMPLES:
            starts = np.linspace(0, len(curvature) - EXCERPT_SAMPLES, EXCERPTS).astype(int)
            found.append(curvature[starts[:, None] + np.arange(EXCERPT_SAMPLES)])
    stretches = np.concatenate(found)
    is_proof = [np.isfinite(each).all() and len(np.unique(each, axis=0)) > len(each) / 2 for each in stretches]
    return stretches[np.array(is_proof, bool)]


def require_unrepeated(samples: Samples, learnt_from: Array, *key: str) -> None:
    """Raise `InputError` under `key` if the samples hold any of these `excerpts`."""
    curvature = _curvature(samples)
    for excerpt in learnt_from:
        start = _start_of(excerpt, curvature)
        if start is not None:
            cause = f"this learns from samples that are scored too, such as those at {samples.time[start]:g} s"
            raise InputError(f"{cause}; give it another file or window", *key)


def _curvature(samples: Samples) -> Array:
    """The readings' second differences, which no offset or detrending changes."""
    return np.diff(samples.sensors, 2, axis=0)


def _start_of(excerpt: Array, history: Array) -> int | None:
    """The first row at which `history` (samples, sensors) repeats the excerpt, if any."""
    tolerance = SAME_SAMPLES * nonzero(np.abs(excerpt).max(axis=0))
    starts = np.arange(len(history) - len(excerpt) + 1)
    for offset, row in enumerate(excerpt):
        starts = starts[(np.abs(history[starts + offset] - row) <= tolerance).all(axis=1)]
        if not starts.size:
            return None
    return int(starts[0])
