"""Signals added together."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.linalg import block_diag

from vsense.errors import within
from vsense.loads.base import Signal, Spectrum
from vsense.settings import Member, any_kind
from vsense.statespace.arrays import Array


class Sum(Signal):
    """Several independent signals, added."""

    terms: Annotated[list[Annotated[Member[Signal], any_kind(Signal)]], Field(min_length=1)]
    """The signals to add. Each draws its own random numbers."""

    def check(self, dt: float) -> None:
        for i, term in enumerate(self.terms):
            with within("terms", i):
                term.check(dt)

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        pairs = zip(self.terms, random.spawn(len(self.terms)), strict=True)
        return np.sum([term.sample(count, dt, stream) for term, stream in pairs], axis=0)

    def spectrum(self, dt: float) -> Spectrum:
        transitions, noises, outputs, tones = zip(*(term.spectrum(dt) for term in self.terms), strict=True)
        all_tones = tuple(tone for own in tones for tone in own)
        return Spectrum(block_diag(*transitions), block_diag(*noises), np.hstack(outputs), all_tones)
