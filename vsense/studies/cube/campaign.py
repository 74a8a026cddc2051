"""What a cube says of measured files: when each was taken, in what conditions, and the fatigue of them all."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from vsense.analyses.campaign import CampaignFile, Selection, joined, select_files
from vsense.analyses.lifetime import Bin, Files, Lifetime
from vsense.case.variables import EXCERPT_SAMPLES
from vsense.fatigue.damage import PACKED, Fatigue, FatigueCounter, unpacked
from vsense.fatigue.histogram import BINS, RangeHistogram
from vsense.statespace.arrays import Array
from vsense.studies.cube.grid import Grid, Header, text_array
from vsense.studies.summaries import CAMPAIGN, EXCERPT_TEXTS, LIFE, RECORDS, SUMMARIES, TEXTS

STATISTICS = ("operating_mean", "operating_std", "operating_min", "operating_max")
HOUR = 3600


def record_variables(grid: Grid, cube: xr.Dataset) -> xr.Dataset:
    """Each measured case's date, length and operating conditions."""
    found = xr.Dataset()
    if "record" not in grid.present:
        return found
    records = [_record(header) for header in grid.headers]
    durations = np.reshape([record["duration"] for record in records], grid.shape)
    found["record_duration"] = grid.variable("record_duration", RECORDS["record_duration"], durations)
    starts = np.reshape([record["start"] for record in records], grid.shape)
    if not np.isnan(starts).all():
        milliseconds = np.round(1e3 * np.nan_to_num(starts)).astype(np.int64).astype("datetime64[ms]")
        dates = np.where(np.isnan(starts), np.datetime64("NaT", "ms"), milliseconds)
        found["record_start"] = grid.variable("record_start", RECORDS["record_start"], dates)

    units = {name: unit for record in records for name, (*_, unit) in record["conditions"].items()}
    if units:
        unknown = [np.nan] * len(STATISTICS)
        values = np.array([[record["conditions"].get(name, unknown)[:4] for name in units] for record in records])
        for i, name in enumerate(STATISTICS):
            found[name] = grid.variable(name, RECORDS[name], values[..., i].reshape(*grid.shape, len(units)))
        found.coords["operating_channel"] = text_array(list(units))
        found.coords["operating_unit"] = ("operating_channel", text_array(list(units.values())))
    return found


def campaign_variables(grid: Grid, cube: xr.Dataset) -> xr.Dataset:
    """The totals over an axis of record files, for each combination of the other axes."""
    found = xr.Dataset()
    axis = next((axis["name"] for axis in grid.outline.axes if axis.get("files")), None)
    if axis is None or "record" not in grid.present:
        return found
    lifetime = Lifetime.model_validate(grid.outline.study.get("lifetime", {}))
    bins = lifetime.bins_for(sorted({header["scores"].get("state", "") for header in grid.headers} - {""}))
    cases = np.moveaxis(np.arange(len(grid.headers)).reshape(grid.shape), grid.axes.index(axis), -1)
    reasons = np.empty(len(grid.headers), object)
    sizes = {"target": len(grid.labels["target"]), "range_bin": BINS, "life_bin": len(bins)}
    sizes |= {"excerpt_part": 4, "excerpt_sample": EXCERPT_SAMPLES}
    variables = CAMPAIGN | LIFE if "damage" in cube else CAMPAIGN
    totals = {
        name: np.full([*cases.shape[:-1], *(sizes[dim] for dim in variable.dims)], np.nan)
        for name, variable in variables.items()
    }
    totals |= {name: np.full(cases.shape[:-1], "", object) for name in EXCERPT_TEXTS}
    for index in np.ndindex(cases.shape[:-1]):
        campaign = _Campaign(grid, cases[index], lifetime)
        reasons[cases[index]] = campaign.selection.reasons
        for name, values in campaign.totals(bins).items():
            if name in totals:
                totals[name][index] = values

    for name, values in totals.items():
        found[name] = grid.variable(name, SUMMARIES[name], values, without=axis)
    found["left_out_because"] = grid.variable("left_out_because", TEXTS["left_out_because"], grid.texts(reasons))
    if "life_bin" in found.dims:
        found.coords["life_bin_low"] = ("life_bin", [each.low for each in bins])
        found.coords["life_bin_high"] = ("life_bin", [each.high for each in bins])
        found.coords["life_bin_state"] = ("life_bin", text_array([each.state for each in bins]))
    return found


def _record(header: Header) -> dict[str, Any]:
    return header["scores"].get("record") or {"start": np.nan, "duration": np.nan, "conditions": {}}


def _counted(header: Header) -> set[str]:
    """The signals whose cycles a case could count."""
    loads = zip(header["labels"].get("target", ()), header["scores"].get("del", ()), strict=False)
    return {name for name, load in loads if not np.isnan(load)}


class _Campaign:
    """The cases along the files' axis at one combination of the other axes."""

    def __init__(self, grid: Grid, cases: Array, lifetime: Lifetime) -> None:
        self.grid = grid
        self.lifetime = lifetime
        headers = [grid.headers[case] for case in cases]
        counted = set[str]().union(*map(_counted, headers))
        self.selection: Selection = select_files([self._file(header, counted) for header in headers])
        self.cases = cases[self.selection.order]
        self.headers = [headers[i] for i in self.selection.order]

    @staticmethod
    def _file(header: Header, counted: set[str]) -> CampaignFile:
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
        return CampaignFile(_record(header)["start"], _record(header)["duration"], fault)

    def totals(self, bins: list[Bin]) -> dict[str, Any]:
        """The campaign's variables by name."""
        hours = sum(_record(header)["duration"] for header in self.headers) / HOUR
        if not self.headers:
            return {"hours_covered": hours}
        counters = joined(self._counters())
        signals = len(counters) // 2
        estimated = [counter.totals() for counter in counters[:signals]]
        true = [counter.totals() for counter in counters[signals:]]
        histograms = [_with_half_cycles(counter) for counter in counters[:signals]]
        damage = self._by_target([each.damage for each in estimated])
        found = {
            "hours_covered": hours,
            "campaign_damage": damage,
            "campaign_del": self._by_target([each.equivalent_range for each in estimated]),
            "campaign_reference_del": self._by_target([each.equivalent_range for each in true]),
            "campaign_del_error": self._by_target([a.relative_error(b) for a, b in zip(estimated, true, strict=True)]),
            "campaign_cycles": self._by_target([histogram.counts for histogram in histograms]),
            "campaign_range": self._by_target([histogram.upper_edges() for histogram in histograms]),
        }
        if "damage" in self.headers[0]["scores"]:
            found |= self._life(bins, damage, self._by_target([each.slope for each in estimated]))
        return found | self._excerpt()

    def _excerpt(self) -> dict[str, Any]:
        """That of the file with the most damage, or without an S-N curve the largest equivalent load."""
        columns = [_record(header)["excerpt"] for header in self.headers]
        measure = "damage" if "damage" in self.headers[0]["scores"] else "del"
        fatigue = [header["scores"][measure][column] for header, column in zip(self.headers, columns, strict=True)]
        hardest = int(np.argmax(np.nan_to_num(fatigue)))
        labels = next(axis["labels"] for axis in self.grid.outline.axes if axis.get("files"))
        return {
            "campaign_excerpt": self.grid.load(self.cases[hardest], ["excerpt"])["excerpt"],
            "campaign_excerpt_file": str(labels[self.selection.order[hardest]]),
            "campaign_excerpt_target": self.headers[hardest]["labels"]["target"][columns[hardest]],
        }

    def _counters(self) -> Iterator[list[FatigueCounter]]:
        """Each file's counters of the estimates and then of the references. One file is in memory at a time."""
        fatigue = Fatigue.model_validate(_record(self.headers[0])["fatigue"])
        return (unpacked(fatigue, self.grid.load(case, PACKED)) for case in self.cases)

    def _by_target(self, values: Any) -> Array:
        """Rows in the order of a case's signals, as rows in the order of the cube's targets."""
        targets = self.grid.labels["target"]
        names = self.headers[0]["labels"]["target"][: len(values)]
        placed = np.full((len(targets), *np.shape(values)[1:]), np.nan)
        placed[[targets.index(name) for name in names]] = values
        return placed

    def _life(self, bins: list[Bin], damage: Array, slope: Array) -> dict[str, Any]:
        records = [_record(header) for header in self.headers]
        files = Files(
            start=np.array([record["start"] for record in records]),
            duration=np.array([record["duration"] for record in records]),
            condition=np.array([record["conditions"].get(self.lifetime.condition, [np.nan])[0] for record in records]),
            state=text_array([header["scores"].get("state", "") for header in self.headers]),
            damage=np.array([self._by_target(header["scores"]["damage"]) for header in self.headers]),
            relative_std=np.array([self._by_target(record["relative_std"]) for record in records]),
        )
        long_cycle_damage = np.maximum(damage - files.damage.sum(axis=0), 0)
        life = self.lifetime.extrapolate(bins, files, long_cycle_damage / self.selection.elapsed, slope)
        if life is None:
            return {}
        return {
            "annual_damage": life.annual_damage,
            "fatigue_life": life.life,
            "fatigue_life_low": life.low,
            "fatigue_life_high": life.high,
            "remaining_life": life.life - self.lifetime.age,
            "unobserved_share": life.unobserved_share,
            "life_bin_share": life.bin_share,
            "life_bin_files": life.bin_files,
            "life_bin_damage": life.bin_annual_damage.T,
        }


def _with_half_cycles(counter: FatigueCounter) -> RangeHistogram:
    histogram = RangeHistogram()
    histogram.merge(counter.histogram or RangeHistogram())
    histogram.add(counter.half_cycles(), cycles=0.5)
    return histogram
