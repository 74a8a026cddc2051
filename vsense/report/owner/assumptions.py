"""What a campaign's life assumes, in words."""

import json
from math import gamma

import numpy as np

from vsense.analyses.lifetime import Lifetime
from vsense.fatigue.curve import Curve
from vsense.fatigue.damage import Fatigue
from vsense.quality.sentences.phrases import listed
from vsense.report.owner.verdict import NOTABLE_SHARE
from vsense.report.scores import has_values
from vsense.report.text import number
from vsense.report.totals import Totals, condition_unit, date_words, lifetime_of
from vsense.report.units import amount, typeset
from vsense.report.words import name_words, plain, study_of

_ENVIRONMENTS = {
    "air": "in air",
    "cathodic_protection": "in seawater with cathodic protection",
    "free_corrosion": "in seawater without protection",
}


def assumptions_of(campaign: Totals) -> list[tuple[str, str]]:
    """Each subject with its sentences."""
    lifetime = lifetime_of(campaign.cube)
    fatigue = _fatigue(campaign)
    is_wind = condition_unit(campaign.cube) == "m/s" or "wind" in (lifetime.condition or "")
    assumptions = {
        "S-N curve": _curve(fatigue.curve) if fatigue.curve else "",
        "Stress": _stress(campaign, fatigue),
        "Safety": _safety(lifetime),
        "Wind climate" if is_wind else "Long-term conditions": _climate(campaign, lifetime),
        "Age": _age(campaign, lifetime),
        "Soil": _soil(campaign),
        "Loads": _log(campaign),
        "Interval": _interval(campaign, lifetime),
    }
    return [(subject, words) for subject, words in assumptions.items() if words]


def _fatigue(campaign: Totals) -> Fatigue:
    """The study's stored settings are its first case's, which another turbine or variant need not share."""
    own = campaign.cube["campaign_fatigue"].item() if "campaign_fatigue" in campaign.cube else ""
    return Fatigue.model_validate(json.loads(own) if own else study_of(campaign.cube).get("fatigue", {}))


def _curve(curve: Curve) -> str:
    if curve.standard == "dnv":
        words = f"Curve {curve.detail} of DNV-RP-C203 (2016), {_ENVIRONMENTS[str(curve.environment)]}."
    elif curve.standard:
        words = f"Detail category {curve.detail} of Eurocode 3 (EN 1993-1-9:2005)."
    else:
        point = f"{amount(curve.stress_range or 0.0, 'Pa')} lasts {number(curve.cycles)} cycles"
        words = f"The study's own: a range of {point}, on a slope of {curve.slope:g}"
        if curve.knee_cycles:
            words += f", and of {curve.second_slope:g} beyond {number(curve.knee_cycles)} cycles"
        words += "."
    if not curve.thickness:
        return f"{words} No allowance is made for the wall's thickness."
    return f"{words} In a wall of {1e3 * curve.thickness:g} mm, ranges count {curve.thickness_factor():.2f} times."


def _stress(campaign: Totals, fatigue: Fatigue) -> str:
    if not campaign.leading:
        return ""
    target = campaign.leading[0]
    names = campaign.sections[target], campaign.cube["target"].values[target]
    name = next((name for name in names if name in fatigue.stress_factors), None)
    if name is None:
        return "The nominal stress, with no concentration factor."
    factor = fatigue.stress_factors[name]
    unit = str(campaign.cube["unit"].values[target])
    if unit == "Pa":
        return f"The nominal stress times a concentration factor of {factor:g}."
    return f"{amount(factor, 'Pa')} for each {typeset(unit)} of {name_words(study_of(campaign.cube), name)}."


def _safety(lifetime: Lifetime) -> str:
    if lifetime.design_factor == 1:
        return "No design fatigue factor: the life ends when Miner's sum reaches 1."
    return f"A design fatigue factor of {lifetime.design_factor:g} has already shortened the life."


def _climate(campaign: Totals, lifetime: Lifetime) -> str:
    directions = " Directions are those that the files had." if any(campaign.sections) else ""
    if lifetime.table:
        return f"The study's table gives the share of the life in each of {len(lifetime.table)} conditions.{directions}"
    weibull = lifetime.weibull
    if not weibull:
        return "None is given, so every year is taken to be like these files."
    mean = weibull.mean or (weibull.scale or 0.0) * gamma(1 + 1 / weibull.shape)
    size = f"{number(mean)} {condition_unit(campaign.cube)}".strip()
    words = f"The {plain(str(lifetime.condition))} has a mean of {size}, and Weibull's shape {weibull.shape:g}."
    if "operating_state" in campaign.cube:
        words += " In each wind, the turbine idles as often as it did in the files."
    return words + directions


def _age(campaign: Totals, lifetime: Lifetime) -> str:
    if not lifetime.age:
        return "None is given, so the structure is taken to be new, and all of its life remains."
    like = "like the earliest files" if campaign.changes else "like the years to come"
    return f"{number(lifetime.age)} years in service, which are taken to have been {like}."


def _latest(campaign: Totals, name: str) -> np.ndarray:
    """A variable in the last file that has it; NaN if none does."""
    if not has_values(campaign.cube, name):
        return np.array(np.nan)
    values = campaign.cube[name].values[np.argsort(campaign.starts, kind="stable")]
    known = ~np.isnan(values).reshape(len(values), -1).all(axis=1)
    return np.asarray(values[known][-1])


def _first_frequency(campaign: Totals) -> float:
    """The median of the files since the last change. The `pooled_frequency` is held, and may rest on a single one."""
    if has_values(campaign.cube, "measured_frequency"):
        own = campaign.cube["measured_frequency"].values[campaign.since_change, 0]
        if not np.isnan(own).all():
            return float(np.nanmedian(own))
    return float(_latest(campaign, "pooled_frequency").flat[0])


def _soil(campaign: Totals) -> str:
    measured = _first_frequency(campaign)
    if np.isnan(measured):
        return "The supports are as the study states them. They were not checked against measured frequencies."
    stated = _latest(campaign, "stated_frequency").flat[0]
    frequencies = f"The first frequency is {measured:.3f} Hz, where the study's model has {stated:.3f} Hz."
    factor = float(_latest(campaign, "soil_factor"))
    if np.isnan(factor):
        return f"The foundation is as the study states it, and was not fitted. {frequencies}"
    words = f"Fitted to the measured frequencies: {number(factor, 2)} times as stiff as the study states"
    changed = f" It had changed by {date_words(campaign.changes[-1])}." if campaign.changes else ""
    return f"{words}. {frequencies}{changed} The soil is taken to stay as it is now."


def change_words(campaign: Totals) -> str:
    """When the foundation changed; empty if it has not."""
    if not campaign.changes:
        return ""
    dates = listed([date_words(date) for date in campaign.changes])
    changed = f"The foundation had changed by {dates}."
    if not campaign.has_life:
        return changed
    if not campaign.counted[campaign.since_change].any():
        return f"{changed} No file since then counts, so the life is that on the old foundation, and may be too long."
    borrowed = _share_from_before(campaign)
    if borrowed < NOTABLE_SHARE:
        return f"{changed} The remaining life is that on the foundation as it is now."
    return (
        f"{changed} Of the damage in the years to come, {100 * borrowed:.0f} % is still taken from files before that, "
        "for conditions that have not been seen since. The remaining life may thus be too long."
    )


def _share_from_before(campaign: Totals) -> float:
    """The share of a year's damage in the bins that have files, but none since the foundation last changed."""
    cube = campaign.cube
    borrowed = (cube["life_bin_files"].values > 0) & (cube["life_bin_samples"].values == 0)
    damage = cube["life_bin_damage"].values[campaign.leading[0]]
    return float(damage[borrowed].sum() / (damage.sum() or 1))


def _log(campaign: Totals) -> str:
    """What was mended in the turbine's log, or learnt from files with gauges."""
    codes = set(" ".join(campaign.cube["warning_codes"].values).split()) if "warning_codes" in campaign.cube else ()
    sentences = []
    for name, subject, unit in ("clock_lag", "clock", " s"), ("yaw_offset", "yaw", "°"):
        if name in codes:
            sentences.append(
                f"The logged {subject} was {abs(float(_latest(campaign, name))):.0f}{unit} off, and is corrected."
            )
    learnt = float(_latest(campaign, "learnt_files"))
    if learnt > 0:
        sentences.append(
            f"The rotor's corrections were learnt from {learnt:.0f} files with strain gauges. "
            "So were the expected loads of any turbine that has none."
        )
    return " ".join(sentences)


def _interval(campaign: Totals, lifetime: Lifetime) -> str:
    if not campaign.has_life:
        return ""
    covered = ["the scatter between files", "the estimate's own error"]
    if has_values(campaign.cube, "foundation_uncertainty"):
        covered.append("what is not known of the soil")
    if lifetime.load_uncertainty:
        covered.append(f"an error of {100 * lifetime.load_uncertainty:g} % in all stresses")
    return f"It covers {listed(covered)}. It does not cover the S-N curve's scatter, Miner's rule, or a wrong climate."
