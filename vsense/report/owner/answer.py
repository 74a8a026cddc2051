"""The life of the place that fails first, in numbers and in words."""

from typing import NamedTuple

import numpy as np

from vsense.report.hints import Cube
from vsense.report.scores import has_values
from vsense.report.text import number
from vsense.report.totals import Totals, lifetime_of
from vsense.report.words import axes_words, in_sentence


class Answer(NamedTuple):
    """What the page opens with."""

    numbers: list[tuple[str, str, str]]
    """Each with its heading, its value, and a remark. There are none if no life can be stated."""
    sentences: list[str]


def answer_of(campaign: Totals) -> Answer:
    """The shortest life of any target, or why there is none."""
    if not campaign.has_life:
        return Answer([], [why_no_life(campaign.cube)])
    target = campaign.leading[0]
    cube = campaign.cube.isel(target=target)
    place = campaign.target_words(target)
    life, low, high = (float(cube[f"fatigue_life{end}"]) for end in ("", "_low", "_high"))
    if np.isinf(life):
        return Answer([("Fatigue life", "unlimited", place)], ["No cycle in the files is large enough to do damage."])

    lifetime = lifetime_of(cube)
    numbers = [("Fatigue life, from new", _years(life), _interval(low, high))]
    if lifetime.age:
        left = np.maximum(np.array([life, low, high]) - lifetime.age, 0)
        remark = "even at the interval's upper end" if left[2] == 0 else _interval(*left[1:])
        numbers.append((f"Remaining, after {_years(lifetime.age)}", _years(left[0]), remark))
    numbers.append(
        ("Where it is shortest", place, "Headings are compass degrees." if campaign.sections[target] else "")
    )

    sentences = [life_sentence(cube)]
    if lifetime.design_life:
        sentences.append(_against_design(life, low, lifetime.design_life))
    return Answer(numbers, sentences)


def why_no_life(cube: Cube) -> str:
    """The reason in sentences. A cube that an earlier release stored has none."""
    if "no_life_because" in cube:
        return str(cube["no_life_because"].item())
    return "No file that counts lies in any bin."


def life_sentence(target: Cube) -> str:
    """One target's life, its interval and what remains of it."""
    life = float(target["fatigue_life"])
    if np.isinf(life):
        return "No cycle of the weighted bins does any damage."
    if np.isnan(life):
        return f"No life can be stated. {why_no_life(target)}"
    low = float(target["fatigue_life_low"])
    finding = f"The fatigue life is {number(life)} years ({_interval(low, float(target['fatigue_life_high']))})"
    remaining = float(target["remaining_life"])
    if remaining == life:
        return f"{finding}."
    if remaining <= 0:
        return f"{finding}, and is used up."
    finding += f", of which {number(remaining)} remain."
    return f"{finding} At the interval's lower end it is used up." if low <= life - remaining else finding


def other_settings_sentence(cube: Cube, axes: list[str]) -> str:
    """That the page shows one choice along these `axes` of the cube, and what the others give."""
    sentence = f"The study also varies the {in_sentence(axes_words(cube, axes))}, and this is its first choice."
    if not has_values(cube, "fatigue_life"):
        return sentence
    lives = cube["fatigue_life"].fillna(np.inf)
    shortest = lives.min([dim for dim in lives.dims if dim not in axes]).values
    shortest = shortest[np.isfinite(shortest)]
    if not shortest.size:
        return sentence
    span = " to ".join(dict.fromkeys([number(shortest.min()), number(shortest.max())]))
    return f"{sentence} Over all choices, the shortest life is {span} years."


def _years(years: float) -> str:
    if years == 0:
        return "none"
    return "1 year" if years == 1 else f"{number(years)} years"


def _interval(low: float, high: float) -> str:
    if np.isnan(low):
        return "no interval, as the estimator gives no band"
    return f"95 % interval {number(low)} to {number(high)}"


def _against_design(life: float, low: float, design_life: float) -> str:
    design = f"the design life of {_years(design_life)}"
    if life < design_life:
        return f"That is less than {design}."
    if low >= design_life:
        return f"Even the interval's lower end reaches {design}."
    return f"That reaches {design}, but a shorter life cannot be ruled out."
