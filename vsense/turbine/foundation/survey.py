"""Pool what a campaign's files show of the tower's vibration, period by period, and write it into their cases."""

from datetime import UTC, datetime
from functools import partial

import numpy as np

from vsense.case.scenario import Scenario
from vsense.case.survey import Campaign, Changes, held
from vsense.turbine.foundation.fitting import Change, Foundation, Verdict
from vsense.turbine.foundation.measuring import vibration_stage
from vsense.turbine.foundation.periods import Series, periods, running_pools
from vsense.turbine.foundation.soil import Foundations
from vsense.turbine.foundation.vibration import FileVibration, Vibration

MOVED = 0.7
"""A fit has moved once further files take it this many of its standard deviations away."""


def survey_foundation(settings: Foundation, campaign: Campaign[Scenario]) -> list[Changes]:
    """Each case's `turbine.foundation`: its period, that period's vibration, and the change that began it."""
    files = [FileVibration.of(arrays) for arrays in campaign.survey(vibration_stage)]
    starts = np.array([file.start for file in files])
    order = [i for i, file in enumerate(files) if file.vibration.first]
    if settings.measured or not order:
        return [{} for _ in files]
    is_dated = bool(np.isfinite(starts[order]).all())
    times = starts if is_dated else np.arange(len(files))
    order.sort(key=lambda i: times[i])
    series = Series.of([files[i].vibration for i in order]).without_strays()
    side_to_side = files[order[0]].vibration.side_to_side
    has_moved = partial(_has_moved, Foundations.of(campaign.case(), None), settings.fit)

    found: list[Foundation] = []
    runs = periods(series)
    for run in runs:
        change = None
        if found and found[-1].measured:
            date = _date(starts[order[run.start]]) if is_dated else ""
            change = Change(date=date, before=found[-1].measured.frequencies[0])
        measured = held(running_pools(series.part(run), side_to_side), has_moved)
        found.append(Foundation(fit=settings.fit, measured=measured, period=len(found) + 1, change=change))

    # A file that shows no frequency belongs to the period in which it starts.
    beginnings = [times[order[run.start]] for run in runs[1:]]
    changes = [{"turbine.foundation": each.model_dump(exclude_none=True)} for each in found]
    return [changes[period] for period in np.searchsorted(beginnings, times, side="right")]


def _has_moved(foundations: Foundations, fit: bool, kept: Vibration, later: Vibration) -> bool:
    """Whether the cases would get another soil or another verdict."""
    old, new = kept.best(), later.best()
    if old is None or new is None:
        return old is None
    if Verdict.of(foundations, kept, fit).agrees != Verdict.of(foundations, later, fit).agrees:
        return True
    return abs(old.offset(new.value)) > MOVED * new.error


def _date(start: float) -> str:
    return f"{datetime.fromtimestamp(start, UTC):%Y-%m-%d %H:%M}"
