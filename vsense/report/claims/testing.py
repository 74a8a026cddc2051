"""One test of a claim: a number within a tolerance, an order, or a trend."""

from __future__ import annotations

from collections import Counter
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationError, model_validator

from vsense.errors import InputError, within
from vsense.report.base import require_axis
from vsense.report.claims.measure import Measure, NoValueError
from vsense.report.flags import flagged
from vsense.report.hints import Cube, CubeVariable
from vsense.report.text import number
from vsense.settings import Positive
from vsense.studies.document import cause
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline

MOST_LISTED = 10
"""Of more values than this, only the range is shown."""
OF_THE_MODEL = (
    *("natural_frequency", "feedthrough", "largest_zero", "pbh_condition", "pbh_condition_unscaled"),
    *(
        "poles",
        "mode_load",
        "transfer",
        "observable",
        "controllable",
        "reference",
        "fit_noise",
        "weather_density",
        "load_history",
    ),
)
"""Variables that hold whatever becomes of a case's estimate."""

Numbers = Annotated[
    list[float],
    BeforeValidator(
        lambda value: value if isinstance(value, list) else [value], json_schema_input_type=float | list[float]
    ),
]


class Evidence(NamedTuple):
    """What a test found, in the words of a table's row."""

    what: str
    required: str
    found: str
    result: Literal["passes", "fails", "has no value"]


class ClaimTest(Measure):
    """What some numbers of the cube must satisfy. Each value must meet each condition that is given."""

    what: str
    """The quantity, in words."""
    over: dict[str, Any] | None = None
    """Divides by the same measure with these keys changed. Its `select` adds to the test's; `null` frees an axis."""
    near: Numbers | None = None
    """The expected number, or one for each value."""
    within: Positive | None = None
    """The tolerance of `near`, as a share of it."""
    above: float | None = None
    """A lower limit. With `over`, 1 states an order."""
    below: float | None = None
    """An upper limit."""
    trend: Literal["rising", "falling"] | None = None
    """How the values go, strictly, from each to the next."""
    along: str | None = None
    """The axis of the trend, if several vary."""
    equals: str | None = None
    """For the `status`: `ok`, or the cause before its colon."""
    digits: Annotated[int, Field(ge=1, le=15)] = 3
    """How many significant digits to show."""

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        conditions = [self.near, self.above, self.below, self.trend, self.equals]
        given = sum(condition is not None for condition in conditions)
        if not given:
            raise InputError("a test needs `near`, `above`, `below`, `trend` or `equals`")
        if bool(self.near) != bool(self.within):
            raise InputError("give `near` and `within` together")
        if (self.variable == "status") != (self.equals is not None) or (self.equals and given > 1):
            raise InputError("`variable: status` is tested by `equals`, and nothing else is")
        return self

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if self.along not in (None, "target"):
            require_axis(self.along, outline, "along")
        if self.over is not None:
            with within("over"):
                self._divisor().check(outline)

    def _divisor(self) -> Measure:
        keys = self.model_dump(include=set(Measure.model_fields)) | (self.over or {})
        try:
            divisor = Measure.model_validate(keys)
        except ValidationError as error:
            key, message = cause(error)
            raise InputError(message, *key) from None
        select = {axis: wanted for axis, wanted in (self.select | divisor.select).items() if wanted is not None}
        return divisor.model_copy(update={"select": select})

    def evidence(self, cube: Cube) -> Evidence:
        """Run the test on a study's cube."""
        try:
            found, passes = self._statuses(cube) if self.equals else self._values(cube)
        except NoValueError:
            return Evidence(self.what, self._required(), statuses(self.cases(cube)), "has no value")
        return Evidence(self.what, self._required(), found, "passes" if passes else "fails")

    def _statuses(self, cube: Cube) -> tuple[str, bool]:
        cases = self.cases(cube)
        causes = {status.partition(":")[0] for status in cases["status"].values.flat if status != EXCLUDED}
        return statuses(cases), causes == {self.equals}

    def _values(self, cube: Cube) -> tuple[str, bool]:
        values = self.numbers(cube)
        if self.over is not None:
            values = values / self._divisor().numbers(cube)
        known = values.values[values.notnull().values]
        if not known.size:
            raise NoValueError
        met = []
        if self.near and self.within:
            is_comparable = len(self.near) in (1, known.size)
            met.append(is_comparable and np.allclose(known, self.near, rtol=self.within, atol=0))
        if self.above is not None:
            met.append(known.min() > self.above)
        if self.below is not None:
            met.append(known.max() < self.below)
        if self.trend:
            met.append(self._has_trend(values))

        found = ", ".join(number(value, self.digits) for value in known)
        if known.size > MOST_LISTED:
            found = f"{number(known.min(), self.digits)} to {number(known.max(), self.digits)}"
        warned = doubts(self.cases(cube)) if self.variable not in OF_THE_MODEL else ""
        return f"{found} ({warned})" if warned else found, all(met)

    def _has_trend(self, values: CubeVariable) -> bool:
        """One value alone has no trend."""
        along = self.along or next(iter(values.dims), None)
        if along not in values.dims:
            return False
        steps = values.diff(along).values
        steps = steps[~np.isnan(steps)]
        return bool(steps.size and np.all(steps > 0 if self.trend == "rising" else steps < 0))

    def _required(self) -> str:
        parts = []
        if self.near and self.within:
            expected = ", ".join(number(value, 6) for value in self.near)
            parts.append(f"{expected} within {number(100 * self.within)} %")
        if self.above is not None:
            parts.append(f"above {number(self.above, 6)}")
        if self.below is not None:
            parts.append(f"below {number(self.below, 6)}")
        return " and ".join(filter(None, [*parts, self.trend, self.equals]))


def statuses(cases: Cube) -> str:
    """How many cases have each status, without its explanation."""
    causes = Counter(status.partition(":")[0] for status in cases["status"].values.flat)
    if causes.total() == 1:
        return str(next(iter(causes)))
    return ", ".join(f"{count} {cause}" for cause, count in sorted(causes.items()))


def doubts(cases: Cube) -> str:
    """How many cases gave no value or a doubtful one, so that no summary passes over them."""
    listed = [status for status in cases["status"].values.flat if status != EXCLUDED]
    total = len(listed)
    failed = total - listed.count("ok")
    counts = {"unworkable": failed, "flagged": int((flagged(cases) & (cases["status"] == "ok")).sum())}
    return ", ".join(kind if total == 1 else f"{count} of {total} {kind}" for kind, count in counts.items() if count)
