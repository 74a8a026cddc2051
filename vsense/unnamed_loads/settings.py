"""Every number that the estimate under unnamed loads assumes."""

from typing import Annotated

from pydantic import Field

from vsense.settings import NonNegative, Positive, Settings

Share = Annotated[float, Field(gt=0, lt=1)]


class UnnamedLoads(Settings):
    """What `latent_force` assumes of loads that the study does not name, and of the model's and the sensors' errors.

    The sizes of the loads are tuned. A load's first guess is its strain energy beside that of the named inputs
    together, and 0 leaves it out.
    """

    smooth: NonNegative = 0.14
    """A random load that is alike over much of the structure, as wind is."""
    local: NonNegative = 0.05
    """A random load that is independent from place to place, as traffic is."""
    rough: NonNegative = 0.01
    """Local strains that no smooth load explains, as where the stiffness varies."""
    uniform: NonNegative = 0.14
    """A load in proportion to the mass."""
    ground: NonNegative = 0.003
    """An acceleration of the ground, which accelerometers also read directly."""
    slowest_ground: Positive = 0.15
    """That acceleration fades out below this share of the first natural frequency."""
    supports: NonNegative = 0.03
    """Supports that move differently, as a bridge's do in an earthquake."""
    hardly_seen: Positive = 0.3
    """A named input that the sensors hardly see, such as waves below a tower's gauges, beside one that they do."""
    steady_share: Positive = 0.22
    """What the random loads keep of their guess in a constant load, which is smoother than a fluctuating one."""
    load_factor: Annotated[float, Field(gt=1)] = 6.0
    """By what factor a load's energy may be off its guess, as one standard deviation."""
    level_factor: Annotated[float, Field(gt=1)] = 2.0
    """By what factor the loads' spectrum may change from one band to the next, likewise."""
    least_damping: NonNegative = 0.04
    """The random loads see at least this damping ratio, so that their peaks cover a frequency that is a little off."""
    further_damping: Share = 0.1
    """The same for the modes that the model does not keep."""
    support_error: Share = 0.22
    """The share by which all accelerometers together may be off against the other sensors, as on a soft support."""
    sensor_error: Share = 0.05
    """The first guess of the share by which the model is wrong on one sensor."""
    largest_sensor_error: Share = 0.15
    """Tuning grants no sensor more, or it would explain the readings by errors alone."""
    bias: Share = 0.03
    """The first guess of a bias that the study does not declare, as a share of the sensor's standard deviation."""
    drift: Share = 0.03
    """The same for a drift over the record. Tuning grants twice this at most."""
    evidence: Positive = 6.0
    """A band counts as this many independent values at most, since the model's error is the same all through it."""
    least_gain: Positive = 0.01
    """If the named inputs explain the sensors, their own Kalman smoother gives the estimate. They do if unnamed loads
    add less than this to each value's log-probability. Up to twice as much, the two estimates are blended."""
    least_misfit: Share = 0.05
    """Leaving this share of the sensors' signals unexplained counts against the named inputs as `least_gain` does."""
    real_share: Positive = 0.63
    """In the band, the share of the error from the random loads that counts. They stand in for the model's errors
    too, and so overstate it."""
    steady_real_share: Positive = 0.45
    """The same for the error that the unnamed loads cause in the mean."""
    steady_named_share: Positive = 0.15
    """The same for the named inputs. One that the sensors hardly see, such as waves, seldom has a mean."""
    unseen_factor: Annotated[float, Field(ge=1)] = 7.4
    """In the band, at frequencies where the sensors can size no load, each has up to this many times its most
    probable variance."""
    shared_bias: NonNegative = 0.05
    """In the band, the largest bias that all gauges share, as a share of the target's standard deviation. It is
    never more than half of the estimate's mean."""
    quiet_share: Share = 0.6
    """In the band, the share of the error's variance that stays when the motion stops."""
    shape_error: NonNegative = 0.04
    """In the band, the share by which the model may be wrong on a target although all sensors agree with it."""
    conversion_error: NonNegative = 0.06
    """In the band, the same for a strain, force or displacement from accelerometers alone, whose filters and whose
    supports' give no other sensor shows."""
    stiffness_error: NonNegative = 0.05
    """In the band, the error of the stiffness, which turns motions into forces. A shifted frequency adds to it."""
    stiffness_share: NonNegative = 0.65
    """Of a shift in the first frequency's square, the share that is put down to the stiffness, and not to mass or
    supports."""
    misfit_share: NonNegative = 0.15
    """In the band, how much of the variance by which like sensors fail to predict each other a target suffers too."""
