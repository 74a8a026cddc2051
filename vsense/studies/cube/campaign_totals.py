"""The totals and the life of one campaign, from the cycles that its cases have kept."""

import json
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vsense.analyses.campaign import CampaignFile, Joined, Piece, select_files
from vsense.analyses.lifetime import YEAR, Bin, Files, Lifetime
from vsense.analyses.periods import life_over_periods
from vsense.cache.code import all_code
from vsense.cache.keys import hash_of
from vsense.fatigue.damage import DAMAGE, FURTHER_POWERS, POWER, Fatigue, FatigueCounter
from vsense.fatigue.histogram import RangeHistogram
from vsense.fatigue.kept import PACKED, unpacked
from vsense.statespace.arrays import Array, nonzero
from vsense.studies.cube.contents import Header
from vsense.studies.cube.grid import Grid, text_array
from vsense.studies.cube.stretches import FEWEST_KEPT, FOLDER, Stretch, stretch_bounds
from vsense.studies.exclusion import EXCLUDED

HOUR = 3600
PLAUSIBLE_STRESS = (2e3, 2e10)
"""In Pa. A campaign's largest stress range lies below these if it is in MPa, and no steel bears one above them."""
WRONG_MODEL = "frequency_mismatch"
"""A file with this warning shows that the model is wrong, or has become so. The other files then give no life."""


def record_of(header: Header) -> Header:
    """What a case has noted of its measured file."""
    return header["scores"].get("record") or {"start": np.nan, "lead": 0.0, "duration": np.nan, "conditions": {}}


class _Sums(NamedTuple):
    """A `FatigueCounter`'s sums, which lie along the last axis, for each of the cube's targets."""

    by_bin: Array
    """(rows of `Lifetime.members`, targets, sums), with each file's piece as a history of its own."""
    in_runs: Array
    """(targets, sums), over the cycles that span no gap."""
    whole: Array
    """(targets, sums)."""

    @property
    def across_gaps(self) -> Array:
        return np.maximum(self.whole - self.in_runs, 0)


class Campaign:
    """The cases along the files' axis at one combination of the other axes.

    Args:
        grid: All cases of the study.
        cases: The positions of this campaign's in the grid.
        lifetime: How its files are weighted.
        names: The name of the record's file, for each case of the grid.
    """

    def __init__(self, grid: Grid, cases: Array, lifetime: Lifetime, names: Array) -> None:
        self.grid = grid
        self.names = names
        self.lifetime = lifetime
        self.cases = sorted(cases.tolist(), key=lambda case: _severity(grid.headers[case]), reverse=True)
        """In an order that owes nothing to the files' names. Of two files with one span, the harder counts."""
        headers = [grid.headers[case] for case in self.cases]
        counted = set[str]().union(*map(_counted, headers))
        self.selection = select_files([_file(header, counted) for header in headers])
        self.headers = [headers[i] for i in self.selection.order]
        self.seconds = np.array([piece.duration for piece in self.selection.pieces])
        self.kept: set[Path] = set()
        """The files of the stretches that `totals` has used."""

    def totals(self, bins: list[Bin]) -> dict[str, Any]:
        """The campaign's variables by name."""
        found: dict[str, Any] = {"hours_covered": self.seconds.sum() / HOUR}
        if not self.headers:
            return found | {"no_life_because": self._wrong_model or self._why_no_file_counts()}
        fatigue = Fatigue.model_validate(record_of(self.headers[0])["fatigue"])
        files = self._files()
        estimates, references, by_bin = self._join(fatigue, files, self.lifetime.members(bins, files))
        sums = _Sums(
            by_bin,
            self._by_target([each.in_runs for each in estimates]),
            self._by_target([each.whole.sums() for each in estimates]),
        )
        found |= self._in_the_files(estimates, references, sums)
        powers = by_bin[..., FURTHER_POWERS], self._long_cycle_rate(sums)[..., FURTHER_POWERS]
        if not self._wrong_model:
            found["lifetime_del"] = self.lifetime.equivalent_loads(bins, files, *powers, fatigue.frequency)
        if fatigue.curve:
            found["campaign_fatigue"] = json.dumps(record_of(self.headers[0])["fatigue"])
            found |= self._life(bins, files, sums, [each.whole for each in estimates])
        return found | self._excerpt()

    def _join(self, fatigue: Fatigue, files: Files, members: Array) -> tuple[list[Joined], list[Joined], Array]:
        """Count the files' cycles, with one file in memory at a time, and fill in their damage.

        Returns:
            Each signal's estimate over all files, its reference, and `_Sums.by_bin`.
        """
        factors = record_of(self.headers[0])["stress_factors"]
        estimating = [FatigueCounter(fatigue, factor, True, self.lifetime.del_exponents) for factor in factors]
        referring = [FatigueCounter(fatigue) for _ in factors]
        estimates = list(map(Joined, estimating))
        references = list(map(Joined, referring))
        width = len(estimating[0].closed)
        by_bin = np.zeros((len(members), len(self.grid.labels["target"]), width))
        pieces = self.selection.pieces
        for bounds in stretch_bounds(pieces, files.start):
            stretch = Stretch(
                [each.empty() for each in estimating],
                [each.empty() for each in referring],
                np.empty((len(pieces[bounds]), len(factors), width)),
            )
            self._fill(stretch, pieces[bounds])
            for i, sums in enumerate(map(self._by_target, stretch.by_file), bounds.start):
                files.damage[i] = sums[:, DAMAGE]
                by_bin[members[:, i]] += sums
            for joined, counter in zip(estimates + references, stretch.estimates + stretch.references, strict=True):
                joined.add(counter, pieces[bounds.start].link)
        for each in estimates + references:
            each.finish()
        return estimates, references, by_bin

    def _fill(self, stretch: Stretch, pieces: list[Piece]) -> None:
        """Count the pieces' cycles into an empty stretch, unless an earlier run has."""
        cases = [self.cases[piece.file] for piece in pieces]
        cycles = (unpacked(self.grid.load(case, PACKED)) for case in cases)
        if len(pieces) < FEWEST_KEPT:
            stretch.count_files(zip(cycles, pieces, strict=True))
            return
        # A forced run may store other cycles under the same name. Their loads then differ too.
        files = [[self.grid.file(case), self.grid.headers[case]["scores"]["del"]] for case in cases]
        settings = [[each.stress_factor, each.exponents] for each in stretch.estimates]
        fatigue = stretch.estimates[0].fatigue.model_dump_json()
        key = hash_of([files, [piece.skipped for piece in pieces], fatigue, settings, all_code()])
        path = self.grid.store.study(self.grid.outline.name) / FOLDER / f"{key}.npz"
        if not stretch.load(path):
            stretch.count_files(zip(cycles, pieces, strict=True))
            stretch.save(path)
        self.kept.add(path)

    def _in_the_files(self, estimates: list[Joined], references: list[Joined], sums: _Sums) -> dict[str, Array]:
        estimated = [each.whole.totals() for each in estimates]
        true = [each.whole.totals() for each in references]
        histograms = [each.whole.histogram or RangeHistogram() for each in estimates]
        gap_share = sums.across_gaps / nonzero(sums.whole)
        return {
            "campaign_damage": sums.whole[:, DAMAGE],
            "campaign_gap_share": np.where(np.isnan(gap_share[:, DAMAGE]), gap_share[:, POWER], gap_share[:, DAMAGE]),
            "campaign_del": self._by_target([each.equivalent_range for each in estimated]),
            "campaign_reference_del": self._by_target([each.equivalent_range for each in true]),
            "campaign_del_error": self._by_target([a.relative_error(b) for a, b in zip(estimated, true, strict=True)]),
            "campaign_cycles": self._by_target([histogram.counts for histogram in histograms]),
            "campaign_range": self._by_target([histogram.upper_edges() for histogram in histograms]),
        }

    def _gap_rate(self, sums: _Sums) -> Array:
        """The cycles that span gaps took all the time from the first dated file to the last."""
        return sums.across_gaps / (self.selection.elapsed or np.inf)

    def _long_cycle_rate(self, sums: _Sums) -> Array:
        """The sums per second over the cycles that span several files, (targets, sums)."""
        within_runs = np.maximum(sums.in_runs - sums.by_bin.sum(axis=0), 0)
        return within_runs / self.seconds.sum() + self._gap_rate(sums)

    def _files(self) -> Files:
        """Those that count, without their damage as yet."""
        records = [record_of(header) for header in self.headers]
        return Files(
            start=np.array([record["start"] for record in records]),
            duration=self.seconds,
            condition=np.array([record["conditions"].get(self.lifetime.condition, [np.nan])[0] for record in records]),
            state=text_array([header["scores"].get("state", "") for header in self.headers]),
            damage=np.full((len(records), len(self.grid.labels["target"])), np.nan),
            relative_std=self._by_file(record["relative_std"] for record in records),
            common_std=self._by_file(header["scores"].get("foundation_uncertainty", []) for header in self.headers),
        )

    def _by_file(self, rows: Iterable[list[float]]) -> Array:
        """Each counted file's values in the order of its signals, as (files, targets)."""
        return np.fromiter(map(self._by_target, rows), (float, (len(self.grid.labels["target"]),)), len(self.headers))

    @cached_property
    def _wrong_model(self) -> str:
        """The first warning that rules out a life; empty if no file has one."""
        for case in self.cases:
            header = self.grid.headers[case]
            for sentence, finding in zip(header["warnings"], header["findings"], strict=True):
                if finding["code"] == WRONG_MODEL and finding["severity"] == "doubt":
                    return str(sentence)
        return ""

    def _why_no_file_counts(self) -> str:
        reasons = Counter(reason for reason in self.selection.reasons if reason != EXCLUDED)
        if not reasons:
            return "There is no file."
        return f"No file counts. The commonest reason is {max(reasons, key=reasons.__getitem__).rstrip('.')}."

    def _life(self, bins: list[Bin], files: Files, sums: _Sums, counters: list[FatigueCounter]) -> dict[str, Any]:
        if reason := self._wrong_model or _implausible_stress(counters):
            return {"no_life_because": reason}
        slope = self._by_target([counter.totals().slope for counter in counters])
        periods = np.nan_to_num([header["scores"].get("foundation_period", 1) for header in self.headers], nan=1)
        life = life_over_periods(self.lifetime, bins, files, periods, self._long_cycle_rate(sums)[:, DAMAGE], slope)
        if life is None:
            return {"no_life_because": "No file lies in any bin. Check the bins, and the values of their condition."}
        return {
            "annual_damage": life.annual_damage,
            "annual_gap_share": YEAR * self._gap_rate(sums)[:, DAMAGE] / nonzero(life.annual_damage),
            "fatigue_life": life.life,
            "fatigue_life_low": life.low,
            "fatigue_life_high": life.high,
            "remaining_life": life.life - self.lifetime.age,
            "unobserved_share": life.unobserved_share,
            "unbinned_files": life.unbinned.sum(),
            "unbinned_share": life.unbinned @ files.damage / nonzero(files.damage.sum(axis=0)),
            "life_bin_share": life.bin_share,
            "life_bin_files": life.bin_files,
            "life_bin_hours": life.bin_seconds / HOUR,
            "life_bin_samples": life.bin_samples,
            "life_bin_damage": life.bin_annual_damage.T,
        }

    def _excerpt(self) -> dict[str, Any]:
        """That of the file with the most damage, or without an S-N curve the largest equivalent load."""
        columns = [record_of(header)["excerpt"] for header in self.headers]
        if "damage" in self.headers[0]["scores"]:
            fatigue = [np.nan_to_num(header["scores"]["damage"]).max() for header in self.headers]
        else:
            fatigue = [header["scores"]["del"][column] for header, column in zip(self.headers, columns, strict=True)]
        hardest = int(np.argmax(np.nan_to_num(fatigue)))
        case = self.cases[self.selection.order[hardest]]
        return {
            "campaign_excerpt": self.grid.load(case, ["excerpt"])["excerpt"],
            "campaign_excerpt_file": str(self.names[case]),
            "campaign_excerpt_target": self.headers[hardest]["labels"]["target"][columns[hardest]],
        }

    def _by_target(self, values: Any) -> Array:
        """Rows in the order of a case's signals, as rows in the order of the cube's targets."""
        placed = np.full((len(self.grid.labels["target"]), *np.shape(values)[1:]), np.nan)
        placed[self._rows[: len(values)]] = values
        return placed

    @cached_property
    def _rows(self) -> Array:
        return np.array([self.grid.labels["target"].index(name) for name in self.headers[0]["labels"]["target"]])


def _severity(header: Header) -> tuple[float, float]:
    scores = header["scores"]
    return float(np.nansum(scores.get("damage", 0.0))), float(np.nansum(scores.get("del", 0.0)))


def _counted(header: Header) -> set[str]:
    """The signals whose cycles a case could count."""
    loads = zip(header["labels"].get("target", ()), header["scores"].get("del", ()), strict=False)
    return {name for name, load in loads if not np.isnan(load)}


def _file(header: Header, counted: set[str]) -> CampaignFile:
    """A case as a file of a campaign whose other files could count the cycles of the signals `counted`."""
    warnings = zip(header["warnings"], header["findings"], strict=True)
    doubts = [sentence for sentence, finding in warnings if finding["severity"] == "doubt"]
    gaps = sorted(counted - _counted(header))
    if header["status"] != "ok":
        fault = header["status"]
    elif doubts:
        fault = f"flagged: {doubts[0]}"
    elif gaps:
        fault = f"incomplete: the estimate of {gaps[0]} has a gap"
    else:
        fault = "" if "record" in header["scores"] else "not measured: its record is of another kind"
    record = record_of(header)
    return CampaignFile(record["start"], record["duration"], fault, record["lead"])


def _implausible_stress(counters: list[FatigueCounter]) -> str:
    """Why the stresses cannot be in Pa; empty if they can."""
    ranges = [each.stress_factor * each.histogram.upper_edges()[0] for each in counters if each.histogram]
    if np.isnan(ranges).all():
        return "No target is a stress. Add one, or give a target's stress in fatigue.stress_factors."
    largest = np.nanmax(ranges)
    least, most = PLAUSIBLE_STRESS
    if largest == 0 or least < largest < most:
        return ""
    return (
        f"The largest stress range in all files is about {largest:.1g} Pa, which is not plausible. Check the "
        "channels' units, and that fatigue.stress_factors gives Pa and not MPa."
    )
