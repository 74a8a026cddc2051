"""How far a sound record may be from what is expected of it, and where the comparison of sensors draws its lines.

benchmarks/faults.py shows what a change does to the faults that are named.
"""

from typing import NamedTuple


class Limits(NamedTuple):
    """A disagreement is reported above these."""

    fault: float
    """If the sign, the factor or the delay of one channel explains it."""
    omission: float
    """If it goes away without one channel."""
    unexplained: float
    """In any case."""


# Any channel
SHAPE_ERROR = 0.1
"""The share by which the model may be wrong on any one channel."""
LEAST_NOISE = 0.04
"""The share of a channel's signal that counts as white noise, however little is stated. Aliasing and leakage are
such noise, and they matter where an accelerometer reads next to nothing."""
LOAD_MARGIN = 2.0
"""Each load may have this many times the variance that would explain the other channels by itself."""

# Loads that may act anywhere, and the errors of a real structure's model
FIELDS = ((-1.0, 0.5), (0.5, 0.3))
"""Random loads over the whole structure: the power of a mode's frequency by which its force grows, and the load's
share beside a named one. The first is smooth, as wind is. The second is as local as wheels and feet are."""
GROUND_SHARE = 0.2
"""Of the ground's motion, beside a named load."""
SUPPORT_SPREAD = 2.0
"""The support under a sensor may move this many times as far as the ground as a whole, and independently."""
FIELD_DAMPING = 0.02
"""The damping ratio of the modes under these loads. It only sets how far one mode outweighs the others."""
MODEL_FREQUENCY_ERROR = 0.2
"""The share by which the natural frequencies may be wrong."""
SOFT_SUPPORT = 0.2
"""The share by which all accelerometers together may differ from the gauges, as they do if a support gives."""
HIGH_PASS = 1 / 8
"""The corner of the accelerometers' own high-pass filter, as a share of the first natural frequency."""
LOW_PASS_LAG = 0.9
"""The delay of their own low-pass filter, in samples."""
ANY_LOAD_LIMITS = Limits(fault=0.55, omission=2.0, unexplained=2.5)
"""These allowances are seldom all used at once, so a fault that fits is believed well within them."""

# Loads that are given, by the training records or by a model that cannot take others
GIVEN_FREQUENCY_ERROR = 0.08
"""The share by which the natural frequencies may be wrong, or may have changed."""
EVENING = 0.5
"""A shape that had the share s of a band's power in the training may now have s to this power. Other loads
favour other shapes, so 1 would blame sound sensors; 0 would allow any shape, a reversed sensor's too."""
GIVEN_LOAD_LIMITS = Limits(fault=1.3, omission=1.6, unexplained=2.5)

# Naming a fault
CURED = 0.5
"""A fault explains a disagreement if undoing it leaves this share of it, and less than `MOST_LEFT`."""
MOST_LEFT = 1.3
RIVAL = 1.3
"""A fault that leaves up to this many times the disagreement of the best one is a suspect as well."""
EXACT_FACTOR = 0.15
"""A gain within this of 1 or of -1 is reported as that."""
UNSETTLED_PARAMETERS = 5.0
"""While parameters are estimated the model is known to be off, so only a disagreement above this is reported."""
