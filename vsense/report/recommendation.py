"""A ranking in words, for the page and the terminal."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from vsense.quality.sentences.phrases import listed
from vsense.report.hints import Cube
from vsense.report.ranking import CONFIDENCE, PREDICTED_ERRORS, Ranking
from vsense.report.scores import SAME_WITHIN, score_scale, score_words
from vsense.report.text import number, one_line
from vsense.report.units import Scale
from vsense.report.words import axis_words, describe, in_sentence, target_title
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline
from vsense.studies.uncertain import changes_conditions, is_natures

RECOMMENDED = "Recommended:"
USELESS = {"nrmse": 1.0, "predicted_nrmse": 1.0}
"""By score, the error of an estimate that is no better than the signal's mean."""
MOST_NAMED_TARGETS = 4
LEAST_DRAWS_PER_KEY = 8
"""With fewer draws, a parabola through them says nothing of a sampled key."""


def _by_keys(cube: Cube, index: Mapping[str, int]) -> str:
    return one_line(", ".join(f"{axis}={cube[axis].values[position]}" for axis, position in index.items()))


def _in_words(cube: Cube, index: Mapping[str, int]) -> str:
    return in_sentence(describe(cube, index))


@dataclass(frozen=True)
class Recommendation:
    """The sentences about a ranking that has several choices or several draws.

    Attributes:
        ranking: What they are about.
        case_words: Names a choice, given its position along some axes.
        axis_words: Names an axis or a sampled key.
    """

    ranking: Ranking
    case_words: Callable[[Cube, Mapping[str, int]], str]
    axis_words: Callable[[Cube, str], str]

    @classmethod
    def for_page(cls, ranking: Ranking) -> "Recommendation":
        return cls(ranking, _in_words, lambda cube, axis: f"the {in_sentence(axis_words(cube, axis))}")

    @classmethod
    def for_terminal(cls, ranking: Ranking) -> "Recommendation":
        """It names axes and values as the study file does."""
        return cls(ranking, _by_keys, lambda _, axis: one_line(axis))

    @property
    def scale(self) -> Scale:
        ranking = self.ranking
        unit = ranking.cube["unit"].sel(target=ranking.targets[0]).item()
        return score_scale(ranking.score, unit, ranking.typical)

    def headline(self) -> str:
        """The best choice with its errors, and the runner-up."""
        ranking = self.ranking
        best, *others = ranking.order[:2]
        errors = f"{in_sentence(score_words(ranking.score))} is {self._errors(best)}"
        if not others:
            return f"Over the uncertain axes, the {errors}."
        choice = f"{RECOMMENDED} {self._name(best)}."
        if ranking.typical[best] >= USELESS.get(ranking.score, np.inf):
            choice = f"No choice is recommended, since the error exceeds the signal. The first is {self._name(best)}."
        return f"{choice} Its {errors}. {self._runner_up(best, others[0])}"

    def remarks(self) -> list[str]:
        """What else bears on the decision."""
        sentences = [self._main_uncertainty(), self._cost(), *self._gaps(), self._warnings()]
        sentences += [self._unshared(), self._unlisted(), self._unequal_conditions()]
        return list(filter(None, sentences))

    def method(self) -> str:
        """How the numbers came about."""
        ranking = self.ranking
        relation = "the mean over" if len(ranking.targets) > 1 else "that of"
        sentences = [f"The error is {relation} the {self._targets(ranking.targets)}."]
        if ranking.uncertain:
            axes = listed([self.axis_words(ranking.cube, axis) for axis in ranking.uncertain])
            sentences.append(
                f"Nature chooses {axes}; the study's key uncertain changes that. The typical error is the mean over "
                "those draws, and the bad case is the error that nine in ten of them do not exceed."
            )
        if ranking.uncertain and len(ranking.order) > 1:
            sentences.append(f"Choices are told apart by a paired t-test at {CONFIDENCE:.0%}.".replace("%", " %"))
        return " ".join(sentences)

    def _targets(self, names: list[str]) -> str:
        if len(names) > MOST_NAMED_TARGETS:
            return f"{len(names)} targets"
        return one_line(listed([in_sentence(target_title(self.ranking.cube, name)) for name in names]))

    def _name(self, choice: int, unlike: int | None = None) -> str:
        """By all of the user's axes, or by those on which it is `unlike` another choice."""
        index = self.ranking.index(choice)
        other = {} if unlike is None else self.ranking.index(unlike)
        differing = {axis: position for axis, position in index.items() if position != other.get(axis)}
        words = self.case_words(self.ranking.cube, differing)
        return words if differing == index else f"the same, but with {words}"

    def _errors(self, choice: int) -> str:
        ranking = self.ranking
        typical = self.scale.amount(ranking.typical[choice])
        if ranking.filled.shape[1] == 1:
            return typical
        return f"typically {typical}, and {self.scale.amount(ranking.bad_case[choice])} in a bad case"

    def _runner_up(self, best: int, second: int) -> str:
        ranking = self.ranking
        draws = ranking.filled.shape[1]
        subject = f"The runner-up ({self._name(second, unlike=best)})"
        if np.isnan(ranking.typical[second]):
            return "No other choice gives a result."
        if ranking.lacking[second] > ranking.lacking[best]:
            return f"{subject} has no result in {ranking.lacking[second]} of {draws} draws, which may be its worst."
        if not ranking.excess[second].any():
            return f"{subject} is just as good."
        errors = f"{subject} has {self._errors(second)}"
        if ranking.typical[second] < ranking.typical[best]:
            return f"{errors}, but its warnings cast doubt on that."
        if draws == 1:
            return f"{errors}; one draw cannot tell the two apart, so sweep a seed or a model error too."
        verdict = "tell" if ranking.told_apart[second] else "cannot tell"
        worse = (ranking.excess[second] > 0).sum()
        return f"{errors}; it is worse in {worse} of {draws} paired draws, which {verdict} the two apart."

    def _main_uncertainty(self) -> str:
        """The axis along which the best choice's mean error varies most."""
        ranking = self.ranking
        if not ranking.uncertain:
            return ""
        errors = ranking.filled[ranking.order[:1]]
        means = {axis: ranking.means_along(axis, errors)[0] for axis in ranking.uncertain}
        axis = max(means, key=lambda name: means[name].var())
        low = means[axis].min()
        high = means[axis].max()
        if high - low <= SAME_WITHIN * high:
            return "No uncertain axis changes the error on its own."
        words = self.axis_words(ranking.cube, axis)
        key = self._main_key(axis, errors[0])
        if key:
            words += f", and of its keys {self.axis_words(ranking.cube, key)}"
        span = f"{self.scale.amount(low)} to {self.scale.amount(high)}"
        return f"The uncertain axis that matters most is {words}: along it, the error goes from {span}."

    def _main_key(self, axis: str, errors: Array) -> str | None:
        """Of a sample's keys, the one whose parabola explains most; an error grows to both sides of the right model."""
        cube = self.ranking.cube
        (notes,) = (each for each in Outline.of(cube).axes if each["name"] == axis)
        places = self.ranking.places_along(axis)
        if not notes.get("sampled") or len(notes["keys"]) < 2 or len(set(places)) < LEAST_DRAWS_PER_KEY:
            return None
        explained = {}
        for key in notes["keys"]:
            _, ranks = np.unique(cube[key].values[places], return_inverse=True)
            powers = np.vander(ranks / len(ranks), 3)
            explained[key] = np.var(powers @ np.linalg.lstsq(powers, errors)[0])
        return str(max(explained, key=explained.__getitem__))

    def _cost(self) -> str:
        """What less money gives, since the choice with the most sensors nearly always comes first."""
        ranking = self.ranking
        if ranking.cost is None:
            return ""
        best = ranking.order[0]
        is_cheaper = (ranking.cost < ranking.cost[best]) & (ranking.lacking == ranking.lacking[best])
        if not is_cheaper.any():
            return ""
        other = ranking.order[is_cheaper[ranking.order]][0]
        return (
            f"The first choice's sensors cost {number(ranking.cost[best])}. The best cheaper one "
            f"({self._name(other, best)}) costs {number(ranking.cost[other])}, and has {self._errors(other)}."
        )

    def _gaps(self) -> list[str]:
        ranking = self.ranking
        lacking = ranking.lacking[ranking.order]
        sentences = []
        if ranking.unworkable_draws:
            total = ranking.unworkable_draws + ranking.filled.shape[1]
            sentences.append(
                f"No choice has a result in {ranking.unworkable_draws} of {total} draws, so the errors leave those out."
            )
        if lacking[0]:
            sentences.append(f"Every choice lacks a result in some draw, and the best in {lacking[0]}.")
        elif lacking.any():
            sentences.append(
                f"Choices that lack a result in some draw rank last: {np.count_nonzero(lacking)} of {len(lacking)}."
            )
        best = ranking.order[0]
        for other in np.flatnonzero(ranking.typical == np.nanmin(ranking.typical))[:1]:
            if ranking.lacking[other] > ranking.lacking[best] and ranking.typical[other] < ranking.typical[best]:
                sentences.append(
                    f"Where it works, {self._name(other)} does better, with a typical error of "
                    f"{self.scale.amount(np.nanmean(ranking.errors[other]))}. "
                    f"It has no result in {ranking.lacking[other]} of {ranking.filled.shape[1]} draws."
                )
        return sentences

    def _warnings(self) -> str:
        ranking = self.ranking
        best = ranking.order[0]
        sentences = []
        if ranking.score in PREDICTED_ERRORS and len(ranking.order) > 1:
            sentences.append("There is no reference, so this ranking favours an estimator that is too sure of itself.")
        if ranking.warned[best] and len(ranking.order) > 1:
            sentences.append(f"The first choice has warnings in {ranking.warned[best]} of its cases.")
            is_sound = (ranking.warned == 0) & (ranking.lacking == 0)
            for choice in ranking.order[is_sound[ranking.order]][:1]:
                sentences.append(f"The best without any ({self._name(choice, best)}) has {self._errors(choice)}.")
        return " ".join(sentences)

    def _unshared(self) -> str:
        unshared = self.ranking.unshared
        if not unshared:
            return ""
        return f"The errors leave out the {self._targets(unshared)}, which not every choice estimates."

    def _unequal_conditions(self) -> str:
        """An axis that counts as a choice by default, although its best value may be just the easiest case."""
        cube = self.ranking.cube
        outline = Outline.of(cube)
        stated = outline.study.get("uncertain", {})
        if isinstance(stated, list):
            return ""
        by_default = set(self.ranking.choice_axes) - set(stated)
        axes = [
            axis["name"] for axis in outline.axes if axis["name"] in by_default and changes_conditions(axis, outline)
        ]
        if not axes:
            return ""
        return (
            f"The loads or the model's error change with {listed([self.axis_words(cube, axis) for axis in axes])}, "
            "so the first choice may just be the easiest case. Name what you cannot choose under the key uncertain."
        )

    def _unlisted(self) -> str:
        """A list under `uncertain` replaces the default, which is easily overlooked."""
        cube = self.ranking.cube
        outline = Outline.of(cube)
        if not isinstance(outline.study.get("uncertain"), list):
            return ""
        usual = [axis["name"] for axis in outline.axes if is_natures(axis, outline)]
        chosen = [self.axis_words(cube, axis) for axis in self.ranking.choice_axes if axis in usual]
        if not chosen:
            return ""
        return f"The study's list of uncertain axes lacks {listed(chosen)}, so that counts as your choice."
