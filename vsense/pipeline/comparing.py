"""`vsense compare`: two studies, or two runs of one, side by side."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import xarray as xr

from vsense.cache.store import Store
from vsense.pipeline.config import results_of
from vsense.pipeline.expansion import Expansion
from vsense.quality.sentences.phrases import listed
from vsense.report.differences import (
    Moved,
    Setting,
    comparable,
    different_settings,
    moved_scores,
    paired,
    shared_targets,
)
from vsense.report.flags import flagged
from vsense.report.loading import loaded
from vsense.report.overview import count_cases
from vsense.report.scores import cause, has_values
from vsense.report.terminal import aligned, paragraph
from vsense.report.text import label, number
from vsense.report.units import readable
from vsense.report.words import target_units
from vsense.studies.cube import open_cube

MAIN_SCORES = (
    *("nrmse", "predicted_nrmse", "final_error", "steady_std", "coverage", "del", "damage"),
    *("campaign_del", "campaign_damage", "fatigue_life", "remaining_life"),
)
"""Other scores that moved are only named, unless all are asked for or none of these has moved."""
MOST_LETTERS = 45
"""Of a setting's value in a column. Longer ones get a line each."""
MOST_NAMED = 10
"""Files or targets in a sentence."""


def compare_studies(first: str, second: str, store: Store, every_score: bool = False) -> str:
    """What differs in the settings of two stored cubes, and which scores moved. It computes no case.

    Args:
        first: A study's name or file, whose results lie in `store`; or its folder of results, or its cube.
        second: Likewise.
        store: The results folder.
        every_score: Whether to list all scores that moved, and not only `MAIN_SCORES`.
    """
    paths = [_cube_path(first, store), _cube_path(second, store)]
    cubes = [loaded(open_cube(path)) for path in paths]
    rows = [["", "cases", "work", "have warnings", ""]]
    for side, path, cube in zip(("first", "second"), paths, cubes, strict=True):
        rows.append([side, *map(str, count_cases(cube)), str(path)])
    blocks = [
        [aligned(rows)],
        _settings_lines(different_settings(*cubes) + _different_versions(*cubes)) + _files_lines(*paths),
        _unshared_lines(*cubes),
        _scores_lines(cubes[0], cubes[1], every_score),
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def _cube_path(given: str, store: Store) -> Path:
    path = Path(given).expanduser()
    if (path / "cube.zarr").is_dir():
        return path / "cube.zarr"
    if path.suffix == ".zarr":
        return path
    store, name = results_of(given, store)
    return store.cube(name)


def _different_versions(first: xr.Dataset, second: xr.Dataset) -> list[Setting]:
    old, new = (json.loads(cube.attrs["versions"]) for cube in (first, second))
    return [
        Setting(f"version of {name}", old.get(name), new.get(name))
        for name in old | new
        if old.get(name) != new.get(name)
    ]


def _settings_lines(settings: list[Setting]) -> list[str]:
    if not settings:
        return ["The settings are the same."]
    rows = [["setting", "first", "second"]]
    long_ones = []
    for path, *values in settings:
        old, new = ("not set" if value is None else value for value in values)
        if max(len(old), len(new)) <= MOST_LETTERS:
            rows.append([path, old, new])
        else:
            long_ones += [
                paragraph(path, "  "),
                paragraph(f"first: {old}", "    "),
                paragraph(f"second: {new}", "    "),
            ]
    table = [aligned(rows, "  ")] if len(rows) > 1 else []
    return ["These settings differ:", *table, *long_ones]


def _files_lines(first: Path, second: Path) -> list[str]:
    """The files that both runs read, and that changed between them. A run notes these beside its cube."""
    old, new = Expansion.stored(first.parent), Expansion.stored(second.parent)
    if not (old and new):
        return []
    changed = [path for path, content in old.files.items() if new.files.get(path, content) != content]
    return [paragraph(f"These files changed between the runs: {_some(changed)}.")] if changed else []


def _some(names: list[str]) -> str:
    more = [f"{len(names) - MOST_NAMED} more"] if len(names) > MOST_NAMED else []
    return listed(names[:MOST_NAMED] + more)


def _unshared_lines(first: xr.Dataset, second: xr.Dataset) -> list[str]:
    lines = []
    shared = shared_targets(first, second)
    for side, cube, other in ("first", first, second), ("second", second, first):
        targets = [f"{name} ({unit})" for name, unit in target_units(cube).items() if name not in shared]
        theirs = comparable(other)
        scores = [name for name in comparable(cube) if name not in theirs]
        for kind, names in ("targets", targets), ("scores", scores):
            if names:
                lines.append(paragraph(f"Only the {side} has these {kind}: {_some(names)}."))
    return lines


def _scores_lines(first: xr.Dataset, second: xr.Dataset, every_score: bool) -> list[str]:
    old, new = paired(first, second)
    statuses, _ = xr.broadcast(old["status"], new["status"])
    pairs = statuses.size
    if not pairs:
        return ["No cases correspond, so these are the medians over all the cases of each:", _unpaired(first, second)]
    lines = [paragraph(f"{pairs} {'pair of cases corresponds' if pairs == 1 else 'pairs of cases correspond'}.")]
    lines += _verdict_lines(old, new)
    moved = list(moved_scores(old, new))
    if not moved:
        return [*lines, "No score moved."]
    lesser = _lesser_headings(first) & _lesser_headings(second)
    main = [each for each in moved if each.name in MAIN_SCORES and each.target not in lesser]
    shown = moved if every_score or not main else main
    units = target_units(first)
    rows = [["score", "target", "first", "second", "change", "moved in", "largest change"]]
    rows += [_row(each, _unit(first, each.name, units.get(each.target or "", ""))) for each in shown]
    if pairs == 1:
        lines += ["These scores moved:", aligned([row[:-2] for row in rows], "  ")]
    else:
        axes = ", ".join(str(axis) for axis, size in statuses.sizes.items() if size > 1)
        lines += [
            paragraph(f"These scores moved, as medians over the pairs. A case is given as {axes}."),
            aligned(rows, "  "),
        ]
    others = list(dict.fromkeys(each.name for each in moved if each.name not in MAIN_SCORES))
    if any(each.target in lesser for each in moved):
        others.append("every heading around a section")
    if shown is main and others:
        lines.append(paragraph(f"--all also lists {_some(others)}."))
    return lines


def _lesser_headings(cube: xr.Dataset) -> set[str]:
    """The targets around a section, but for the one of each section that has the most fatigue."""
    loads = [name for name in ("annual_damage", "damage", "del") if has_values(cube, name)]
    if "target_section" not in cube.coords or not loads:
        return set()
    totals = cube[loads[0]].sum([dim for dim in cube[loads[0]].dims if dim != "target"])
    lesser = set[str]()
    for section in set(cube["target_section"].values) - {""}:
        members = np.flatnonzero(cube["target_section"].values == section)
        ranked = members[np.argsort(-totals.values[members], kind="stable")]
        lesser.update(cube["target"].values[ranked[1:]].tolist())
    return lesser


def _verdict_lines(old: xr.Dataset, new: xr.Dataset) -> list[str]:
    """The pairs whose status differs or that gain or lose all warnings, and the codes whose count differs."""
    was, now = (side.values.ravel() for side in xr.broadcast(old["status"], new["status"]))
    changes = Counter((cause(a), cause(b)) for a, b in zip(was, now, strict=True) if cause(a) != cause(b))
    lines = [paragraph(f"status '{a}' became '{b}' in {count}", "  ") for (a, b), count in changes.most_common()]
    gained = int((flagged(new) & ~flagged(old)).sum())
    lost = int((flagged(old) & ~flagged(new)).sum())
    if gained or lost:
        lines.append(f"  only the first has warnings in {lost}, and only the second in {gained}")
    if "warning_codes" in old and "warning_codes" in new:
        before = _cases_by_code(old)
        after = _cases_by_code(new)
        for code in before | after:
            if before[code] != after[code]:
                lines.append(f"  cases with the warning {code}: {before[code]}, then {after[code]}")
    return lines


def _cases_by_code(cube: xr.Dataset) -> Counter[str]:
    return Counter(code for codes in cube["warning_codes"].values.flat for code in set(codes.split()))


def _unit(cube: xr.Dataset, score: str, target_unit: str) -> str:
    return str(cube[score].attrs.get("units", "")).replace("target unit", target_unit)


def _row(moved: Moved, unit: str) -> list[str]:
    old, new = moved.first.values.ravel(), moved.second.values.ravel()
    in_both = ~np.isnan(old) & ~np.isnan(new)
    medians = _medians(old[in_both], new[in_both], unit) if in_both.any() else _medians(old, new, unit)
    count = f"{int(moved.has_moved.sum())} of {old.size}"
    return [moved.name, moved.target or "", *medians, count, _largest_change(moved) if old.size > 1 else ""]


def _medians(old: np.ndarray, new: np.ndarray, unit: str) -> list[str]:
    """Both medians in one readable unit, and the change from the first to the second."""
    known = [values[~np.isnan(values)] for values in (old, new)]
    medians = [float(np.median(values)) if values.size else np.nan for values in known]
    scale = readable(unit, medians)
    return [*("none" if np.isnan(value) else scale.amount(value) for value in medians), _change(*medians)]


def _change(old: float, new: float) -> str:
    if not (old and np.isfinite([old, new]).all()):
        return ""
    percent = 100 * (new - old) / abs(old)
    return f"{'+' if percent > 0 else ''}{number(percent)} %"


def _largest_change(moved: Moved) -> str:
    """The largest relative change, and the case that has it."""
    old, new = moved.first.values, moved.second.values
    candidates = moved.has_moved.values & np.isfinite(old) & np.isfinite(new) & (old != 0)
    if not candidates.any():
        return ""
    shares = np.abs(new[candidates] / old[candidates] - 1)
    index = tuple(np.argwhere(candidates)[np.argmax(shares)])
    case = moved.first[index]
    values = [label(case[axis].item()) for axis, size in moved.first.sizes.items() if size > 1]
    return f"{_change(old[index], new[index])} at {', '.join(values)}"


def _unpaired(first: xr.Dataset, second: xr.Dataset) -> str:
    rows = [["score", "target", "first", "second", "change"]]
    names = [name for name in MAIN_SCORES if name in comparable(first) and name in comparable(second)]
    units = target_units(first)
    for name in names:
        for target in shared_targets(first, second):
            old, new = (cube[name].sel(target=target).values.ravel() for cube in (first, second))
            rows.append([name, target, *_medians(old, new, _unit(first, name, units[target]))])
    return aligned(rows, "  ")
