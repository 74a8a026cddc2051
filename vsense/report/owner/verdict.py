"""Whether a campaign's data suffice for its life. docs/methods-lifetime.md lists the checks."""

from typing import Literal, NamedTuple

import numpy as np

from vsense.analyses.lifetime import YEAR
from vsense.quality.sentences.phrases import listed
from vsense.report.text import number
from vsense.report.totals import Totals, bin_words, date_words, lifetime_of
from vsense.report.words import plain

LEAST_HOURS = 100
LEAST_HOURS_WITHOUT_CLIMATE = YEAR / 3600 / 2
"""Without a long-term distribution the files themselves must stand for the year."""
LEAST_SAMPLES = 6
"""Of a bin's weather; as many as a design simulates for each wind speed."""
WIDEST_FACTOR = 2.0
"""By which the interval's ends may lie from the life."""
MOST_SHARE = 0.1
"""Of the life, of the files or of the damage, that may rest on a weak footing."""
NOTABLE_SHARE = 0.005
"""Bins without a file are named if they hold at least this share of the life."""
MOST_IN_ONE_FILE = 0.5
"""The share of the files' damage that a single one may do."""
WEAKENING = {
    "error_large": ("Sensors", "the estimate's expected error is above the study's limit"),
    "nothing_learnt": (
        "Loads",
        "the loads' sizes are guessed, since no sound file with gauges was there to learn from",
    ),
    "frequency_unseen": ("Foundation", "the model is not checked, since no natural frequency shows"),
}
"""By their codes, the warnings with which a file still counts, but for less: a check's subject, and its words."""
UNBINNED = "Conditions"
"""The subject of the check on files in no bin."""

Grade = Literal["met", "reservation", "failed"]
GRADES: tuple[Grade, ...] = ("failed", "reservation", "met")
"""From the worst to the best."""
HEADLINES = {
    "failed": "The data do not suffice. Take the life as a first estimate only.",
    "reservation": "The data suffice, with reservations.",
    "met": "The data suffice.",
}


class Check(NamedTuple):
    """One demand on the data, and how they meet it."""

    subject: str
    grade: Grade
    finding: str


class Verdict(NamedTuple):
    """The checks, the worst first, and the grade of that one."""

    grade: Grade
    headline: str
    checks: list[Check]


def verdict_on(campaign: Totals) -> Verdict:
    """The verdict on the data behind the shortest life."""
    if not campaign.has_life:
        return Verdict("failed", "These data and this model do not suffice for a life.", [_files(campaign)])
    tests = _time, _bins, _interval, _seasons, _files, _unbinned, _gaps, _one_file
    checks = [check for test in tests if (check := test(campaign))]
    checks += [check for code in WEAKENING if (check := _warned(campaign, code))]
    checks.sort(key=lambda check: GRADES.index(check.grade))
    return Verdict(checks[0].grade, HEADLINES[checks[0].grade], checks)


def _grade(is_met: bool, otherwise: Grade) -> Grade:
    return "met" if is_met else otherwise


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def _time(campaign: Totals) -> Check | None:
    """Files without dates are taken for simulations, whose bins alone say whether there are enough."""
    has_climate = lifetime_of(campaign.cube).has_distribution
    if has_climate and np.isnat(campaign.starts[campaign.counted]).all():
        return None
    hours = float(campaign.cube["hours_covered"])
    finding = f"The files cover {number(hours)} h"
    if campaign.changes:
        since = campaign.counted & campaign.since_change
        hours = min(hours, campaign.cube["record_duration"].values[since].sum() / 3600)
        finding += f", and {number(hours)} h of that since the foundation changed"
    if has_climate:
        return Check("Time", _grade(hours >= LEAST_HOURS, "failed"), f"{finding}; {LEAST_HOURS} h are needed.")
    need = "without a long-term climate to weight them by, half a year is needed"
    return Check("Time", _grade(hours >= LEAST_HOURS_WITHOUT_CLIMATE, "failed"), f"{finding}; {need}.")


def _bins(campaign: Totals) -> Check | None:
    cube = campaign.cube
    lifetime = lifetime_of(cube)
    if not lifetime.has_distribution:
        return None
    shares = cube["life_bin_share"].values
    damage = cube["life_bin_damage"].values[campaign.leading[0]]
    thin = np.round(cube.get("life_bin_samples", cube["life_bin_files"]).values, 1) < LEAST_SAMPLES
    of_life = shares[thin].sum()
    of_damage = damage[thin].sum() / (damage.sum() or 1)
    finding = (
        f"Conditions that make up {_percent(of_life)} of the life and {_percent(of_damage)} of its damage "
        f"were seen on fewer than {LEAST_SAMPLES} separate occasions; {_percent(MOST_SHARE)} is allowed."
    )
    if max(of_life, of_damage) < NOTABLE_SHARE:
        finding = f"All conditions that matter were seen on at least {LEAST_SAMPLES} separate occasions."
    empty = np.flatnonzero((cube["life_bin_files"].values == 0) & (shares >= NOTABLE_SHARE)).tolist()
    if empty:
        ranges = listed(list(dict.fromkeys(bin_words(cube, i, with_state=bool(lifetime.table)) for i in empty)))
        finding += (
            f" {_percent(float(cube['unobserved_share']))} lies in bins without a file ({ranges}). Each takes the "
            "damage rate of its worse neighbour, which may be too little beyond the measured range."
        )
    return Check("Weather", _grade(max(of_life, of_damage) <= MOST_SHARE, "failed"), finding)


def _interval(campaign: Totals) -> Check | None:
    target = campaign.cube.isel(target=campaign.leading[0])
    life = float(target["fatigue_life"])
    if np.isinf(life):
        return None
    factor = float(target["fatigue_life_high"]) / life
    if np.isnan(factor):
        return Check("Precision", "failed", "It is not known, since the estimator gives no band.")
    finding = f"The life is known to within a factor of {number(factor, 2)}; {WIDEST_FACTOR:g} is allowed."
    return Check("Precision", _grade(factor <= WIDEST_FACTOR, "failed"), finding)


def _seasons(campaign: Totals) -> Check | None:
    """A season counts if it has at least a tenth of an even share of the files."""
    starts = campaign.starts[campaign.counted]
    months = starts[~np.isnat(starts)].astype("datetime64[M]").astype(int)
    if not months.size:
        return None
    by_season = np.bincount((months + 1) % 12 // 3, minlength=4)
    seasons = int(np.sum(by_season >= MOST_SHARE * months.size / 4))
    if seasons == 4:
        return Check("Seasons", "met", "The files come from all four.")
    grade: Grade = "reservation" if lifetime_of(campaign.cube).has_distribution else "failed"
    return Check("Seasons", grade, f"The files come from {seasons} of the four. Loads may differ in the others.")


def _files(campaign: Totals) -> Check:
    """A repeated file loses nothing."""
    reasons = campaign.reasons[campaign.reasons != ""]
    lost = sum(not reason.startswith("repeated") for reason in reasons)
    counted = int(campaign.counted.sum())
    finding = f"{counted} of {counted + len(reasons)} files count."
    if lost <= MOST_SHARE * (counted + lost):
        return Check("Files", "met", finding)
    if not counted:
        return Check("Files", "failed", finding)
    finding += " If rough weather is what spoilt the others, the damage is understated."
    return Check("Files", "reservation" if counted > lost else "failed", finding)


def _unbinned(campaign: Totals) -> Check | None:
    cube = campaign.cube
    count = int(cube.get("unbinned_files", 0))
    if not count:
        return None
    share = float(cube["unbinned_share"][campaign.leading[0]])
    condition = plain(lifetime_of(cube).condition or "state")
    finding = (
        f"No bin holds {count} of the files that count, with {_percent(share)} of the damage: their {condition} is "
        "missing or out of range. They stay in the life by their share of the time, and can only shorten it."
    )
    is_small = max(share, count / campaign.counted.sum()) <= MOST_SHARE
    return Check(UNBINNED, _grade(is_small, "reservation"), finding)


def _gaps(campaign: Totals) -> Check | None:
    target = campaign.cube.isel(target=campaign.leading[0])
    in_files = float(target.get("campaign_gap_share", 0))
    if not in_files >= NOTABLE_SHARE:
        return None
    in_a_year = float(target["annual_gap_share"])
    finding = (
        f"{_percent(in_files)} of the damage in the files, and {_percent(in_a_year)} of a year's, comes from cycles "
        "that span the gaps between files. These rest on the files' mean levels alone."
    )
    return Check("Gaps", _grade(in_a_year <= MOST_SHARE, "reservation"), finding)


def _one_file(campaign: Totals) -> Check | None:
    """The interval allows for the scatter between files, but cannot know how rare an outlier is."""
    damage = np.nan_to_num(campaign.by_file(campaign.leading[0]))
    if len(damage) < 2 or damage.max() <= MOST_IN_ONE_FILE * damage.sum():
        return None
    start = campaign.starts[campaign.counted][np.argmax(damage)]
    which = "One file" if np.isnat(start) else f"One file of {date_words(start)}"
    finding = (
        f"{which} did {_percent(damage.max() / damage.sum())} of the files' damage. If it holds a rare event, such as "
        "an emergency stop, the life takes that to be far more frequent than it is."
    )
    return Check("Single events", "reservation", finding)


def _warned(campaign: Totals, code: str) -> Check | None:
    count = campaign.count_warned(code)
    if not count:
        return None
    subject, words = WEAKENING[code]
    is_rare = count <= MOST_SHARE * campaign.counted.sum()
    return Check(subject, _grade(is_rare, "reservation"), f"In {count} of the files that count, {words}.")
