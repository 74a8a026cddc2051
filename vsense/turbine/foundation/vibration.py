"""How a tower was measured to vibrate, in one file or over a period."""

from typing import Annotated, NamedTuple, Self

import numpy as np

from vsense.cache.stages import Arrays
from vsense.cache.store import as_text
from vsense.settings import Positive, Settings, Unit

DIGITS = 4
FIRST_MODEL_ERROR = 0.008
"""The share by which a beam on the right foundation may miss the first frequency, as by a top mass 2 % off."""
FORE_AFT_ERROR = 0.06
"""The share by which a running rotor and its controller may move a peak that is not from side to side."""


class Frequency(Settings):
    """A natural frequency that is known from measurements."""

    value: Annotated[Positive, Unit("Hz")]
    """The frequency."""
    error: Positive = 0.005
    """Its relative standard deviation."""

    @classmethod
    def rounded(cls, value: float, error: float) -> Self:
        """Without the digits that differ from one machine to another."""
        return cls(value=float(f"{value:.{DIGITS}g}"), error=float(f"{error:.2g}"))

    def offset(self, other: float) -> float:
        """By what share another frequency, in Hz, lies above this one; as a logarithm."""
        return float(np.log(other / self.value))


class Vibration(Settings):
    """The tower's lowest modes from side to side. Whatever is left out is not known."""

    first: Frequency | None = None
    """The first natural frequency."""
    second: Frequency | None = None
    """The second natural frequency."""
    by_shapes: Frequency | None = None
    """The first frequency of the model on that foundation which gives it the measured mode shapes and `second`."""
    side_to_side: bool = True
    """If not, as where all sensors read fore and aft, the frequencies count for far less."""

    @property
    def frequencies(self) -> list[float]:
        """The first and the second in Hz; NaN if not known."""
        return [each.value if each else np.nan for each in (self.first, self.second)]

    def expected(self) -> Frequency | None:
        """The first frequency that a model on the right foundation should have, by `first` alone."""
        if self.first is None:
            return None
        allowed = FIRST_MODEL_ERROR if self.side_to_side else FORE_AFT_ERROR
        return Frequency(value=self.first.value, error=float(np.hypot(self.first.error, allowed)))

    def best(self) -> Frequency | None:
        """The same by all that was measured."""
        known = [each for each in (self.expected(), self.by_shapes) if each]
        if not known:
            return None
        weights = np.array([each.error**-2 for each in known])
        mean = np.average(np.log([each.value for each in known]), weights=weights)
        return Frequency(value=float(np.exp(mean)), error=float(weights.sum() ** -0.5))


class FileVibration(NamedTuple):
    """What the survey finds in one file."""

    start: float
    """In s since 1970; NaN without a date."""
    vibration: Vibration

    @classmethod
    def of(cls, arrays: Arrays | None) -> Self:
        """From the arrays of its stage. None stands for a file that cannot be used."""
        if arrays is None:
            return cls(np.nan, Vibration())
        return cls(float(arrays["start"]), Vibration.model_validate_json(as_text(arrays["vibration"])))
