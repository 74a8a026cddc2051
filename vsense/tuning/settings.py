"""What the tuning of a latent force model assumes where a study states nothing."""

from typing import Annotated

from pydantic import Field

from vsense.settings import Positive, Settings

Factor = Annotated[float, Field(gt=1)]
Share = Annotated[float, Field(gt=1e-3, lt=1)]


class DefaultPriors(Settings):
    """What tuning assumes of the named inputs, the sensors and the model. An input's own `priors` override it.

    The priors are log-normal. An input's plausible size stores the least strain energy that explains the readings.
    """

    vague_factor: Factor = 10.0
    """One standard deviation of the prior on a size or a time scale that the sensors can tell."""
    firm_factor: Factor = 1.3
    """The same for an input that they hardly see. Unless the model is exact, it cannot go further than this."""
    unseen_share: Positive = 1 / 3
    """The median of such an input, as a share of its plausible size."""
    unseen_periods: Positive = 0.2
    """The median of its time scale, in periods of the strongest motion."""
    rough_share: Positive = 1 / 30
    """The median of an input's rough part, as a share of its plausible size."""
    harmonic_share: Positive = 1 / 3
    """The same for its first harmonic."""
    harmonic_periods: Positive = 20.0
    """The median of the harmonics' time scale, in periods of the first."""
    further_noise: Positive = 1 / 3
    """The median of what tuning adds to a sensor's stated noise, as a share of it."""
    bias: Positive = 0.1
    """Unless the model is exact, the median of a bias that is not declared, as a share of the sensor's noise."""
    sensor_error: Share = 0.03
    """The median of the share by which the model is wrong on a sensor's spectrum. A stated `mismatch` replaces it."""
    largest_sensor_error: Share = 0.1
    """Tuning grants no more than this, or than `sensor_error` if that is larger."""
    evidence: Positive = 4.0
    """Unless the model is exact, a frequency band counts as this many values at most, since the model's error is the
    same all through it. Otherwise the many values at high frequencies would decide what the slow loads are."""
    modes_gain: Positive = 0.4
    """Tuned modes are kept if they raise the log-likelihood by this much per independent value."""
    abandoned: Positive = 0.5
    """They are not if the fit takes more than this share of some sensor's signal for noise."""


DEFAULT_PRIORS = DefaultPriors()
