"""The limits at which the checks warn. benchmarks/faults.py shows what a change does to the faults that are named."""

from typing import Annotated

from pydantic import Field

from vsense.settings import Count, NonNegative, Positive, Settings

Share = Annotated[float, Field(gt=0, lt=1)]
Factor = Annotated[float, Field(gt=1)]


class ScreeningLimits(Settings):
    """What counts as a fault in one measured channel. A step is the change from one sample to the next, and a count
    is the channel's smallest step."""

    flicker: NonNegative = 12.0
    """A change of up to this many counts is no evidence of a fault, since an idle channel flickers."""
    negligible: Share = 0.01
    """Nor is a change by this share of the channel's span, or of its usual step."""
    marker_distance: Factor = 10.0
    """A value such as -9999 is a `marker` if it lies this many usual steps beyond all the others."""
    round_marker_distance: Factor = 100.0
    """A round one such as 1000 or 8888, which a load may truly have, must lie this many spans beyond them."""
    fewest_clipped: Annotated[int, Field(ge=2)] = 3
    """A finely resolved channel is `clipped` if this many samples share its largest or its smallest value."""
    pile_up: Factor = 5.0
    """In a coarser one, that value must hold this many times the samples of the next. A rounded sine reaches 3.4."""
    shortest_frozen: Annotated[int, Field(ge=3)] = 8
    """Fewer equal samples than this are never `frozen`."""
    abrupt_stop: Positive = 4.0
    """They are frozen if the channel stepped by more than this many counts just before."""
    idle_share: Share = 0.05
    """If this share of its other samples repeat too, the channel idles, and those steps must exceed `flicker`."""
    unusual_run: Factor = 20.0
    """They are also frozen if they last this many times the channel's mean run, while the other sensors carry on."""
    least_motion: NonNegative = 10.0
    """For that, the channel's standard deviation around them must be this many counts."""
    carrying_on: Share = 0.3
    """A sensor carries on if it moves by this share of what it does at other times."""
    fading: Share = 0.6
    """It only rings out if its peaks fall steadily to this share."""
    collapse: Annotated[float, Field(gt=2)] = 5.0
    """A channel that holds only noise is `dead` if it should move this many times as much."""
    sudden_step: Factor = 6.0
    """A `spike` or a `jump` starts with a step of this many times the upper quartile of those around it."""
    longest_spike: Annotated[Count, Field(le=15)] = 8
    """A spike returns within this many samples. A longer fault in a known input cannot be bridged safely."""
    stands_out: Factor = 2.5
    """A spike is this many times any other step near it. So is the ringing after a blow that starts a record."""
    sheer: Share = 0.75
    """A spike rises and falls by this share of its height in one step. A passing wheel's pulse is rounder."""
    blow: Factor = 9.0
    """It is a real blow if some sensor then misses its forecast by this many times the median error."""
    least_jump: Positive = 0.5
    """A jump matters if it is this many times the channel's standard deviation."""


class RingLimits(Settings):
    """When the gauges of a ring contradict each other. A misfit is a share of a gauge's standard deviation."""

    tolerance: Positive = 0.01
    """A smaller misfit is left alone."""
    alarm: Positive = 0.05
    """A larger misfit is reported, even if no gauge can be blamed."""
    noise_margin: Positive = 3.0
    """Misfits and offsets within this many standard deviations of the stated noise and bias are expected."""
    improvement: Factor = 3.0
    """Gauges are blamed if the others agree this many times better without them."""
    spike: Factor = 8.0
    """A sample is left out if it is this many standard deviations from what the other gauges imply."""


class AgreementLimits(Settings):
    """How far sound sensors may be from what the others imply, and when one is blamed.

    The disagreement is the misfit over all that is allowed here. Loads are *given* if the training records set them,
    or if the structure can move freely and so takes its named loads only.
    """

    shape_error: Share = 0.1
    """The share by which the model may be wrong on any one channel."""
    frequency_error: Share = 0.2
    """The same for its natural frequencies. The stiffness at a gauge may be off by as much as would cause that."""
    support_error: NonNegative = 0.2
    """The same for all accelerometers together against the gauges, as on a support that gives."""
    high_pass: NonNegative = 0.125
    """The corner of the accelerometers' own high-pass filter, as a share of the first natural frequency."""
    lag: NonNegative = 0.9
    """The delay of their own low-pass filter, in samples."""
    least_noise: Share = 0.04
    """The share of a channel's signal that counts as noise, however little is stated. Aliasing and leakage are such."""
    load_margin: Positive = 2.0
    """A named load may have this many times the variance that would explain the other channels by itself."""
    smooth: NonNegative = 0.5
    """Beside that, the variance of a random load that is alike over much of the structure, as wind is."""
    local: NonNegative = 0.3
    """The same for one that is as local as wheels and feet are."""
    ground: NonNegative = 0.2
    """The same for motion of the ground."""
    support_spread: NonNegative = 2.0
    """The support under a sensor may move this many times as far as the ground as a whole, and independently."""
    fault: Positive = 0.55
    """Above this disagreement, a channel is named if its sign, a factor or a delay explains it."""
    omission: Positive = 2.0
    """Above this, a channel is named if the others agree without it."""
    unexplained: Positive = 2.5
    """Above this, it is reported in any case. A study that estimates parameters reports nothing below twice this."""
    cured: Share = 0.5
    """A fault explains a disagreement if undoing it leaves no more than this share."""
    most_left: Positive = 1.3
    """It must also leave no more than this disagreement."""
    rival: Factor = 1.3
    """A fault that leaves up to this many times as much as the best one is a suspect as well."""
    gain_tolerance: Share = 0.15
    """A factor within this of 1 or of -1 is reported as that."""
    given_frequency_error: Share = 0.08
    """`frequency_error` under given loads."""
    given_fault: Positive = 1.3
    """`fault` under given loads."""
    given_omission: Positive = 1.6
    """`omission` under given loads."""
    evening: Share = 0.5
    """A shape that had the share s of the power in the training may now have s to this power. Near 1, other loads
    get sound sensors blamed; near 0, any shape passes."""


class EstimateLimits(Settings):
    """When an estimate draws a warning, beside the study's `error_limit` and `del_limit`."""

    says_nothing: Positive = 0.8
    """`error_large` is a doubt if the predicted error exceeds this share of the estimate's root mean square."""
    share_of_mean: NonNegative = 0.1
    """A signal counts as varying by at least this share of its mean, so that a steady one is not judged harshly."""
    innovations: Factor = 5.0
    """`innovations_large` begins at this many times their predicted size; at twice that if the band holds the
    model's error."""
    frequency_shift: Positive = 0.1
    """`stiffness_doubtful` begins where tuning moves the first natural frequency by this share."""
    least_coverage: Share = 0.5
    """A band that holds less than this share of the reference has failed."""
    harmless_error: NonNegative = 0.2
    """That is reported as `band_misses` if `nrmse` is above this."""


class CheckLimits(Settings):
    """The limits of the [warnings](../../docs/warnings.md), by check. Few studies need to change any."""

    screening: ScreeningLimits = ScreeningLimits()
    """Of each measured channel by itself."""
    rings: RingLimits = RingLimits()
    """Of a ring's gauges against each other."""
    agreement: AgreementLimits = AgreementLimits()
    """Of all sensors against each other, through the model or the training."""
    estimate: EstimateLimits = EstimateLimits()
    """Of the estimate, by itself and against its reference."""


DEFAULT_LIMITS = CheckLimits()
