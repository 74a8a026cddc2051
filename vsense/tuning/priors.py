"""What a study may state about an unknown input before the latent force model tunes the rest."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.settings import AsMapping, AsNumber, NonNegative, Positive, Settings, Unit, UnitOf, by_form
from vsense.statespace.process import Smoothness
from vsense.tuning.load_process import LoadProcess, ProcessKind
from vsense.tuning.log_normal import LogNormal

STATED_FACTOR = 3.0
"""How well a value is known when a study gives `about` and no `factor`."""


class Uncertain(Settings):
    """A positive value that is tuned, guided by what is stated here. It has the unit of the key that it stands for."""

    about: Positive | None = None
    """The median of its log-normal prior; by default it is read off the sensors."""
    factor: Annotated[float, Field(gt=1)] | None = None
    """One standard deviation of that prior, as a factor; 3 if `about` is given."""
    between: Annotated[list[NonNegative], Field(min_length=2, max_length=2)] | None = None
    """The lowest and the highest value that tuning may choose."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.between and self.between[0] >= self.between[1]:
            raise InputError("the lower bound must be below the upper one", "between")
        if self.between and self.about and not self.between[0] <= self.about <= self.between[1]:
            raise InputError(f"{self.about:g} lies outside `between`", "about")
        return self


Tunable = Annotated[AsNumber[Positive] | AsMapping[Uncertain], by_form("a number, or about, factor and between")]
"""A number is fixed, and a mapping guides the tuning."""
TunableOrZero = Annotated[
    AsNumber[NonNegative] | AsMapping[Uncertain], by_form("a number, or about, factor and between")
]


def stated_or(stated: float | Uncertain | None, default: LogNormal) -> LogNormal:
    """The prior on a value: what the study states of it, and `default` for the rest."""
    if stated is None:
        return default
    if not isinstance(stated, Uncertain):
        return LogNormal(stated)
    if stated.between:
        low, high = stated.between
    else:
        low, high = (0.0, np.inf) if stated.about else (default.low, default.high)
    median = stated.about or float(np.clip(default.median, low, high))
    return LogNormal(median, stated.factor or (STATED_FACTOR if stated.about else default.factor), low, high)


class Prior(Settings):
    """What is known of one unknown input. Sizes and scales that are left out are tuned on the sensors.

    Each is a number, which fixes it, or a mapping such as `{about: 1.0e+5, factor: 3}` or `{between: [1, 60]}`.
    """

    process: ProcessKind = "matern"
    """`matern` is strongest at low frequencies, as wind is. `band_pass` has one broad peak, as waves have."""
    smoothness: Smoothness | None = None
    """The Matern process's smoothness; by default the estimator's."""
    std: Annotated[Tunable | None, UnitOf("input")] = None
    """The process's standard deviation."""
    time_scale: Annotated[Tunable | None, Unit("s")] = None
    """The Matern process's correlation time."""
    frequency: Annotated[Tunable | None, Unit("Hz")] = None
    """The band-pass process's peak."""
    bandwidth: Tunable | None = None
    """The band-pass process's width, as a share of `frequency`."""
    rough_std: Annotated[TunableOrZero | None, UnitOf("input")] = None
    """The size of a further part that is correlated over one sample only. It takes up what the sensors show at high
    frequencies, which then does not distort the main process. By default it is tuned for a Matern process whose
    smoothness and size are open, and is zero for any other or under `exact_model`."""
    mean: Annotated[float | None, UnitOf("input")] = None
    """The input's mean, as far as it is known; zero by default."""
    mean_std: Annotated[TunableOrZero | None, UnitOf("input")] = None
    """How far the true mean may be from `mean`. By default it is tuned for a Matern process that has neither a
    `mean` nor a fixed `std`, and is zero otherwise."""
    fundamental: Annotated[Positive | None, Unit("Hz")] = None
    """Adds wandering harmonics of this frequency, such as a rotor's blade passing; by default the estimator's."""
    harmonics: Annotated[int, Field(ge=0)] | None = None
    """How many multiples of `fundamental` to carry; by default the estimator's."""
    harmonic_std: Annotated[Tunable | None, UnitOf("input")] = None
    """The standard deviation of the first harmonic; the j-th has 1/j of it."""
    harmonic_time_scale: Annotated[Tunable | None, Unit("s")] = None
    """How long a harmonic keeps its amplitude and phase."""

    @model_validator(mode="after")
    def _keys_suit_the_process(self) -> Self:
        foreign = ("frequency", "bandwidth") if self.process == "matern" else ("smoothness", "time_scale")
        for key in foreign:
            if getattr(self, key) is not None:
                raise InputError(f"{key} does not apply to the process {self.process}", key)
        return self

    def open_keys(self) -> list[str]:
        """The values that are left to tuning."""
        keys = [key for key in self.load().spectral_keys if not isinstance(getattr(self, key), int | float)]
        return [*keys, "mean_std"] if self.tunes_mean else keys

    @property
    def tunes_mean(self) -> bool:
        """Whether `mean_std` is left to tuning."""
        if self.mean_std is not None:
            return isinstance(self.mean_std, Uncertain)
        return self.process == "matern" and self.mean is None and not isinstance(self.std, int | float)

    def load(self, dt: float = 1.0) -> LoadProcess:
        """The process on a record with this step, with placeholders for the values that are left to tuning."""
        numbers = {key: value for key, value in self if isinstance(value, int | float)}
        numbers["rough_time_scale"] = dt
        if isinstance(self.rough_std, Uncertain):
            numbers["rough_std"] = 1.0
        return LoadProcess(self.process, self.smoothness or "3/2", **numbers)  # type: ignore[arg-type]

    def fixed_at(self, load: LoadProcess) -> Self:
        """A copy that leaves nothing to tuning."""
        return self.model_copy(update={key: float(getattr(load, key)) for key in (*load.spectral_keys, "mean_std")})
