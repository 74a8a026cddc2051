"""Stretches in which a sensor does not follow the structure: clipped, frozen at one value, or dead."""

from collections.abc import Sequence

import numpy as np

from vsense.quality.screening.timeline import Timeline, grain, present, resolution, typical
from vsense.quality.settings import ScreeningLimits
from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array, nonzero

Interval = tuple[float, float]
"""A beginning and an end, in s."""

MANY_LEVELS = 1e4
"""In a channel with this many levels, no two samples share an extreme by chance."""
NEXT_LEVELS = 5
"""How many levels next to an extreme tell the usual number of samples in one."""
APPROACH = 3
"""How many steps before a run of equal values tell whether it began abruptly."""
WINDOW = 16
"""Samples over which a channel's activity is measured."""
SHORTEST_DEAD = 4
"""Windows."""
EDGE = 8
"""Windows that are compared on either side of a collapse."""
WHITE = 0.5
"""In noise, samples one and two steps apart correlate less than this. A vibration of any frequency reaches it."""


def find_clipped(values: Array, limits: ScreeningLimits) -> Array:
    """True where samples pile up at the channel's largest or smallest value."""
    clipped = np.zeros(len(values), bool)
    for signed in values, -values:
        limit = np.fmax.reduce(signed)
        at_limit = signed == limit
        if np.count_nonzero(at_limit) < limits.fewest_clipped:
            continue
        visits = stretches(at_limit)
        # A record may begin or end at rest, at what happens to be its extreme.
        inner = visits[(visits[:, 0] > 0) & (visits[:, 1] < len(values))]
        if not inner.size or _is_periodic(signed, inner):
            continue
        levels, counts = np.unique(signed[signed < limit], return_counts=True)
        if len(levels) < NEXT_LEVELS:
            continue
        usual = counts[-NEXT_LEVELS:].mean()
        fine = usual == 1 and np.ptp(levels) > MANY_LEVELS * np.diff(levels).min()
        piles_up = np.diff(inner).sum() >= (limits.fewest_clipped if fine else limits.pile_up * usual)
        if piles_up and _cuts_off(signed, inner, limits):
            clipped |= at_limit
    return clipped


def _cuts_off(values: Array, visits: Array, limits: ScreeningLimits) -> bool:
    """Whether the flanks of some visit to the largest value are so steep that a real peak can be missing.

    A peak that was only rounded to one count falls by some four counts within half its width on either side.
    """
    flanks = []
    for first, stop in visits:
        width = 2 + (stop - first) // 2
        flanks += [values[max(first - width, 0) : first], values[stop : stop + width]]
    fall = values[visits[0, 0]] - np.fmin.reduce(np.concatenate(flanks))
    return bool(np.isnan(fall) or fall > grain(values, limits))


def _is_periodic(values: Array, visits: Array) -> bool:
    """Whether the visits to an extreme are rounded peaks that repeat, as in a simulator's or a shaker's signal."""
    if np.diff(visits).max() > 2:
        return False
    approaches = np.sort(values[visits[:, 0] - 1])
    distinct = 1 + np.count_nonzero(np.diff(approaches) > np.ptp(present(values)) / MANY_LEVELS)
    return bool(2 * distinct <= len(visits) + 1)


def find_frozen(line: Timeline, others: Sequence[Timeline], limits: ScreeningLimits) -> Array:
    """True where the channel repeats one value, and neither its resolution nor a structure at rest explains that."""
    values = line.values
    frozen = np.zeros(len(values), bool)
    steps = np.abs(np.diff(values))
    repeats = steps == 0
    if np.count_nonzero(repeats) < limits.shortest_frozen - 1:
        return frozen
    smallest = resolution(steps)
    if not smallest:
        return ~np.isnan(values)
    changes = steps[steps > 0]
    # Negligible steps are a decay's end, as a simulator writes it with few digits.
    lively_step = max(limits.abrupt_stop * smallest, limits.negligible * typical(changes))
    runs = stretches(repeats) + np.array([0, 1])
    is_long = runs[:, 1] - runs[:, 0] >= limits.shortest_frozen
    if np.sum(np.diff(runs[~is_long]) - 1) > limits.idle_share * len(changes):
        lively_step = max(lively_step, grain(values, limits))
    for first, stop in runs[is_long]:
        length = stop - first
        # The last step is left out, since a failing channel may jump to the value that it then keeps.
        approach = steps[max(first - 1 - APPROACH, 0) : max(first - 1, 0)]
        stops_abruptly = typical(approach) > lively_step
        around = present(np.append(values[max(first - length, 0) : first], values[stop : stop + length]))
        unusual = length > limits.unusual_run * (len(values) - length) / len(changes)
        unusual = unusual and around.size > 0 and around.std() > limits.least_motion * smallest
        # The run's very ends are left out, since a blow reaches one sensor before another.
        during = line.time(first + length // 10), line.time(stop - length // 10)
        margin = max(length, EDGE * WINDOW)
        compared = line.time(first - margin), line.time(stop + margin)
        if stops_abruptly or (unusual and _carry_on(others, during, compared, limits)):
            frozen[first:stop] = True
    return frozen


def find_dead(line: Timeline, others: Sequence[Timeline], alike: Sequence[Timeline], limits: ScreeningLimits) -> Array:
    """True where the channel holds only noise, and either collapsed to it at once or misses what the others feel.

    A structure that comes to rest does so gradually, and in all its sensors. `alike` are those of the `others` that
    measure the same quantity. They tell best whether there was anything to feel.
    """
    values = line.values
    dead = np.zeros(len(values), bool)
    count = len(values) // WINDOW
    if not others or count < 2 * SHORTEST_DEAD:
        return dead
    windows = np.ascontiguousarray(values[: count * WINDOW].reshape(count, WINDOW).T)
    activity = np.fmax.reduce(windows) - np.fmin.reduce(windows)
    ranked = np.sort(present(activity))
    if len(ranked) < 2 * SHORTEST_DEAD:
        return dead
    floor = ranked[SHORTEST_DEAD - 1]
    # Windows in a gap count as quiet, so that a gap does not split a dead stretch.
    quiet = stretches(~(activity > limits.collapse / 2 * floor))
    # A window of louder noise splits a quiet stretch, but not the calm spell that holds it.
    calm = stretches(~(activity > limits.collapse * floor))
    edges = line.start + line.dt * WINDOW * np.arange(count + 1)
    others_activity: list[Array] = []
    least_level = 0.0
    for first, stop in quiet[quiet[:, 1] - quiet[:, 0] >= SHORTEST_DEAD]:
        if len(present(activity[first:stop])) < SHORTEST_DEAD:
            continue
        level = typical(activity[first:stop])
        rows = slice(first * WINDOW, stop * WINDOW)
        if not (level and _is_noise(values[rows])):
            continue
        least_level = least_level or grain(values, limits) / limits.collapse
        level_of_motion = max(level, least_level)
        if ranked[-1] <= limits.collapse * level_of_motion:
            continue  # The channel never moves much more than this.
        if not _is_cut_off(activity, first, level_of_motion, limits):
            witnesses = alike or others
            stillness = level / ranked[-SHORTEST_DEAD]
            calm_first, calm_stop = calm[np.searchsorted(calm[:, 0], first, side="right") - 1]
            resting = sum(_comes_to_rest(other, edges, calm_first, calm_stop, stillness, limits) for other in witnesses)
            if 2 * resting >= len(witnesses):
                continue
        others_activity = others_activity or [_activity(other, edges) for other in others]
        collapses = _collapses(line, others, activity, first, stop, level_of_motion, limits)
        if collapses or _misses_motion(activity, others_activity, first, stop, level_of_motion, limits):
            dead[_widened(values, rows, level)] = True
    return dead & ~np.isnan(values)


def _is_cut_off(activity: Array, first: int, level: float, limits: ScreeningLimits) -> bool:
    """Whether the channel falls to `level` in the window `first` with no fading. The one before is partly dead."""
    return bool(first > EDGE and activity[first - 2] > limits.collapse * level)


def _comes_to_rest(
    other: Timeline, edges: Array, first: int, stop: int, stillness: float, limits: ScreeningLimits
) -> bool:
    """Whether another sensor rests or only rings out in the windows from `first` to `stop`, which `edges` bound.

    `stillness` is the suspect channel's activity there, as a share of its strongest.
    """
    activity = _activity(other, edges)
    during = present(activity[first + 1 : stop - 1])
    if len(during) < 2:
        return False
    strongest = np.sort(present(activity))[-SHORTEST_DEAD:][0]
    flicker = grain(other.values, limits)
    peaks = np.array([part.max() for part in np.array_split(during, min(EDGE, len(during)))])
    growth = peaks / nonzero(np.minimum.accumulate(peaks))
    if ((growth > limits.collapse) & (peaks > max(limits.carrying_on * strongest, flicker))).any():
        return False
    late = typical(during[len(during) // 2 :])
    rings_out = peaks[-1] < limits.fading * peaks[0] and growth.max() < 1 / limits.fading
    if rings_out or late <= flicker:
        return True
    as_still = late < limits.collapse / 2 * stillness * strongest
    only_noise = _is_noise_or_hum(other.between(edges[(first + stop) // 2], edges[stop - 1]))
    return bool(late < limits.carrying_on * strongest and (as_still or only_noise))


def _collapses(
    line: Timeline,
    others: Sequence[Timeline],
    activity: Array,
    first: int,
    stop: int,
    level: float,
    limits: ScreeningLimits,
) -> bool:
    """Whether the quiet windows from `first` to `stop` begin at once, while the other sensors carry on.

    `activity` is the channel's range in each window, and `level` its range while quiet. If it is quiet from the start,
    the edge at which it comes to life is judged. The window on the edge is partly dead, and is skipped.
    """
    count = len(activity)
    if first > EDGE:
        lively = np.arange(first - 1 - EDGE, first - 1)[::-1]
        silent = np.arange(first, min(first + EDGE, stop))
    else:
        lively = np.arange(stop + 1, min(stop + 1 + EDGE, count))
        silent = np.arange(max(stop - EDGE, first), stop)
        if not lively.size or typical(activity[lively]) < limits.carrying_on * np.nansum(activity[stop:]) / (
            count - stop
        ):
            return False  # It comes to life by degrees, as a tapered record does.
    at_once = (activity[lively[:2]] > limits.collapse / 2 * level).all()
    deep = typical(activity[lively]) > limits.collapse * level
    return bool(at_once and deep and _carry_on(others, _times(line, silent), _times(line, lively), limits))


def _misses_motion(
    activity: Array, others_activity: Sequence[Array], first: int, stop: int, level: float, limits: ScreeningLimits
) -> bool:
    """Whether, in those quiet windows, most other sensors move so much as elsewhere makes this one far more active.

    This finds a sensor that died in a calm spell, or as the motion was dying down in all of them.
    """
    elsewhere = np.ones(len(activity), bool)
    elsewhere[max(first - 1, 0) : stop + 1] = False
    votes = 0
    for theirs in others_activity:
        during = np.sort(present(theirs[first:stop]))
        if len(during) < SHORTEST_DEAD:
            continue
        # The windows in which the other sensor moves most, but no more than it does for a while in the quiet ones.
        no_livelier = np.flatnonzero(elsewhere & (theirs <= during[-SHORTEST_DEAD]))
        alike = no_livelier[np.argsort(theirs[no_livelier])[-EDGE:]]
        votes += len(alike) >= SHORTEST_DEAD and typical(activity[alike]) > limits.collapse * level
    return 2 * votes > len(others_activity)


def _activity(line: Timeline, edges: Array) -> Array:
    """The channel's range between each of these times and the next; NaN where it has no samples."""
    rows = np.clip(np.round((edges - line.start) / line.dt).astype(int), 0, len(line.values))
    values = np.append(line.values, np.nan)
    ranges = np.fmax.reduceat(values, rows) - np.fmin.reduceat(values, rows)
    return np.where(np.diff(rows) > 1, ranges[:-1], np.nan)


def _is_noise(values: Array) -> bool:
    return all(abs(_correlation(values, lag)) < WHITE for lag in (1, 2))


def _is_noise_or_hum(values: Array) -> bool:
    """What a sensor on a structure at rest may read: nothing that is slow beside the sampling rate."""
    return _correlation(values, 1) < WHITE


def _correlation(values: Array, lag: int) -> float:
    """Of samples that are `lag` steps apart; 1 if they do not vary."""
    values = present(values)
    if not (values.size and np.ptp(values)):
        return 1.0
    values = values - values.mean()
    return float(values[lag:] @ values[:-lag] / (values @ values))


def _widened(values: Array, rows: slice, level: float) -> slice:
    """The rows, and those next to them that stay within `level` of their middle value."""
    alive = np.flatnonzero(np.abs(values - typical(values[rows])) > level)
    earlier = alive[alive < rows.start]
    later = alive[alive >= rows.stop]
    return slice(earlier[-1] + 1 if earlier.size else 0, later[0] if later.size else len(values))


def _times(line: Timeline, windows: Array) -> Interval:
    """When a run of windows begins and ends."""
    return line.time(windows.min() * WINDOW), line.time((windows.max() + 1) * WINDOW)


def _carry_on(others: Sequence[Timeline], during: Interval, compared: Interval, limits: ScreeningLimits) -> bool:
    """Whether most of the other sensors move `during` one time much as they do in the `compared` one."""
    votes = []
    for other in others:
        inside = present(other.between(*during))
        usual = present(other.between(*compared))
        if min(len(inside), len(usual)) >= limits.shortest_frozen and np.ptp(usual):
            moves = inside.std() > limits.carrying_on * usual.std()
            moves = moves and np.diff(inside).std() > limits.carrying_on * np.diff(usual).std()
            votes.append(moves and not (_is_noise_or_hum(inside) and not _is_noise_or_hum(usual)))
    return 2 * sum(votes) > len(votes)
