"""The life of a structure whose foundation has changed, so that each period does damage at a rate of its own."""

import numpy as np

from vsense.analyses.lifetime import YEAR, Bin, Files, Life, Lifetime
from vsense.statespace.arrays import Array


def life_over_periods(
    lifetime: Lifetime, bins: list[Bin], files: Files, periods: Array, long_cycle_rate: Array, slope: Array
) -> Life | None:
    """As `Lifetime.extrapolate`. The first period reaches back to new, and the last, whose bins are given, goes on.

    Args:
        lifetime: Its `age` is that at the last file.
        bins: As `Lifetime.bins_for` gives them.
        files: Those that count.
        periods: Each file's period, as a number that rises with time.
        long_cycle_rate: The damage per second of the cycles that span several files, (targets,).
        slope: The S-N curve's slope as the cycles weight it, (targets,).
    """
    overall = lifetime.extrapolate(bins, files, long_cycle_rate, slope)
    members = [periods == period for period in np.unique(periods)]
    if overall is None or len(members) == 1:
        return overall

    in_bins = lifetime.members(bins, files)[:-1]
    lives = []
    for own in members:
        # Weather that a period has not met is better known from other periods than from a neighbouring bin.
        unmet = ~in_bins[:, own].any(axis=1)
        used = own | in_bins[unmet].any(axis=0)
        lives.append(lifetime.extrapolate(bins, files.subset(used), long_cycle_rate, slope) or overall)

    changes = np.array([np.nanmin(files.start[own]) for own in members[1:]])
    ages = np.maximum(lifetime.age - (np.nanmax(files.start) - changes) / YEAR, 0)
    return lives[-1]._replace(
        life=_years_until_failure([each.life for each in lives], ages),
        low=_years_until_failure([each.low for each in lives], ages),
        high=_years_until_failure([each.high for each in lives], ages),
        bin_samples=np.where(in_bins[:, members[-1]].any(axis=1), lives[-1].bin_samples, 0.0),
        unbinned=overall.unbinned,
    )


def _years_until_failure(lives: list[Array], ages: Array) -> Array:
    """Miner's rule over periods, from the life in each alone, (targets,), and the ages at which one follows another."""
    years = np.zeros_like(lives[0])
    left = np.ones_like(years)
    for life, length in zip(lives, np.diff([0, *ages, np.inf]), strict=True):
        with np.errstate(invalid="ignore", divide="ignore"):
            years += np.where(left <= 0, 0.0, np.minimum(left * life, length))
            left -= length / life
    return years
