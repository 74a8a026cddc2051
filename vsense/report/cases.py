"""What the views of single cases share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple

import numpy as np

from vsense.report.base import Output, View
from vsense.report.flags import flagged
from vsense.report.hints import Cube, Panel
from vsense.report.scores import main_score, mean
from vsense.report.style import panels
from vsense.report.text import label, sentences
from vsense.report.words import describe

if TYPE_CHECKING:
    from vsense.report.sheet import Sheet

DOUBTED = "The report has a warning about this estimate"


class Chosen(NamedTuple):
    """A case that a view is to show."""

    case: Cube
    """The cube at this case."""
    part: str | None
    """Tells the case's files from those of the view's other cases."""
    note: str
    """Describes the case, and says so if its estimate is shown and has warnings."""

    def panels(
        self, output: Output, title: str, count: int, size: tuple[float, float], columns: int = 0, caption: str = ""
    ) -> AbstractContextManager[tuple[Sheet, list[Panel]]]:
        """As `style.panels`, for a figure of this case."""
        return panels(output, self.part, title, self.note, count, size, columns, caption=caption)


class CaseView(View):
    """A view with a figure or a table for each case that it shows."""

    cases: Literal["first", "best", "all"] = "first"
    """Of the selected cases that work: the first, the one with the lowest mean error and no warning, or all."""
    note: str | None = None
    """The line below the title, in place of the case's value on every axis. With `cases: all`, those that vary stay."""

    @property
    def shows_estimate(self) -> bool:
        """If not, neither the estimator's settings nor its warnings bear on the figure."""
        return True

    def chosen(self, cube: Cube, working: bool = True, together: Sequence[str] = ()) -> Iterator[Chosen]:
        """The cases to show.

        Args:
            cube: As `write` was given it.
            working: Whether only cases with the status ok count. A view of the model alone can show the others too.
            together: Axes whose cases are shown in one figure, and which therefore stay whole.
        """
        axes = [axis for axis in cube.attrs["axes"] if axis not in together]
        works = (cube["status"] == "ok").any(together).transpose(*axes).values
        is_flagged = flagged(cube, together).transpose(*axes).values
        found = [tuple(position) for position in np.argwhere(works | (not working))]
        if self.cases == "best":
            errors = mean(cube[main_score(cube)], [*together, "target"]).fillna(np.inf).transpose(*axes).values
            found.sort(key=lambda position: (is_flagged[position], errors[position]))
        for position in found if self.cases == "all" else found[:1]:
            index = dict(zip(axes, map(int, position), strict=True))
            labels = [label(cube[axis].values.tolist()[i]) for axis, i in index.items() if cube.sizes[axis] > 1]
            part = "-".join(labels) if self.cases == "all" and labels else None
            is_doubtful = is_flagged[position] and self.shows_estimate and working and not together
            named = {axis: i for axis, i in index.items() if self._bears_on_figure(cube, axis)}
            note = sentences(self.note, describe(cube, named), DOUBTED if is_doubtful else "")
            yield Chosen(cube.isel(index), part, note)

    def _bears_on_figure(self, cube: Cube, axis: str) -> bool:
        if self.cases == "all" and cube.sizes[axis] > 1:  # It tells the view's figures apart.
            return True
        return self.note is None and (self.shows_estimate or not axis.startswith("estimator."))


class CurveView(CaseView):
    """A view of what a case keeps as `curves`. These say nothing of its estimate, so failed cases are shown too."""

    needs = "curves"
    curve: ClassVar[str]
    """Without this variable in the cube, there is nothing to show."""

    def write(self, cube: Cube, output: Output) -> None:
        if self.curve in cube:
            for chosen in self.chosen(cube, working=False):
                self.write_case(chosen, output)

    @abstractmethod
    def write_case(self, chosen: Chosen, output: Output) -> None:
        """Write the files of one case."""
