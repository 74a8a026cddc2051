"""What a cube says of measured files: when each was taken, in what conditions, and the fatigue of them all."""

from pathlib import Path

import numpy as np
import xarray as xr

from vsense.analyses.lifetime import Lifetime
from vsense.case.variables import EXCERPT_SAMPLES
from vsense.fatigue.histogram import BINS
from vsense.studies.cube.campaign_totals import Campaign, record_of
from vsense.studies.cube.grid import Grid, text_array
from vsense.studies.cube.stretches import forget_others
from vsense.studies.farm_lifetime import lifetime_for
from vsense.studies.summaries import CAMPAIGN, EXCERPT_TEXTS, LIFE, LIFE_TEXTS, RECORDS, SUMMARIES, TEXTS

STATISTICS = ("operating_mean", "operating_std", "operating_min", "operating_max")


def record_variables(grid: Grid, cube: xr.Dataset) -> xr.Dataset:
    """Each measured case's date, length and operating conditions."""
    found = xr.Dataset()
    if "record" not in grid.present:
        return found
    records = [record_of(header) for header in grid.headers]
    durations = np.reshape([record["duration"] for record in records], grid.shape)
    found["record_duration"] = grid.variable("record_duration", RECORDS["record_duration"], durations)
    starts = np.reshape([record["start"] for record in records], grid.shape)
    if not np.isnan(starts).all():
        milliseconds = np.round(1e3 * np.nan_to_num(starts)).astype(np.int64).astype("datetime64[ms]")
        dates = np.where(np.isnan(starts), np.datetime64("NaT", "ms"), milliseconds)
        found["record_start"] = grid.variable("record_start", RECORDS["record_start"], dates)

    units = {name: unit for record in records for name, unit in record.get("condition_units", {}).items()}
    if units:
        unknown = [np.nan] * len(STATISTICS)
        values = np.empty((len(records), len(units), len(STATISTICS)))
        for row, record in zip(values, records, strict=True):
            row[:] = [record["conditions"].get(name, unknown) for name in units]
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
    lifetime = lifetime_for(grid.outline.study)
    bins = lifetime.bins_for(sorted({header["scores"].get("state", "") for header in grid.headers} - {""}))
    cases = np.moveaxis(np.arange(len(grid.headers)).reshape(grid.shape), grid.axes.index(axis), -1)
    names = cube.get("record_name", cube[axis]).broadcast_like(cube["status"]).transpose(*grid.axes).values.ravel()
    reasons = np.empty(len(grid.headers), object)
    sizes = {"target": len(grid.labels["target"]), "range_bin": BINS, "life_bin": len(bins)}
    sizes |= {"excerpt_part": 4, "excerpt_sample": EXCERPT_SAMPLES, "del_exponent": len(lifetime.del_exponents)}
    variables = CAMPAIGN | LIFE if "damage" in cube else CAMPAIGN
    totals = {
        name: np.full([*cases.shape[:-1], *(sizes[dim] for dim in variable.dims)], np.nan)
        for name, variable in variables.items()
    }
    texts = EXCERPT_TEXTS | LIFE_TEXTS if "damage" in cube else EXCERPT_TEXTS
    totals |= {name: np.full(cases.shape[:-1], "", object) for name in texts}
    kept: set[Path] = set()
    for index in np.ndindex(cases.shape[:-1]):
        campaign = Campaign(grid, cases[index], _lifetime_at(grid, index), names)
        reasons[campaign.cases] = campaign.selection.reasons
        for name, values in campaign.totals(bins).items():
            if name in totals:
                totals[name][index] = values
        kept |= campaign.kept
    forget_others(kept)

    for name, values in totals.items():
        found[name] = grid.variable(name, SUMMARIES[name], values, without=axis)
    found["left_out_because"] = grid.variable("left_out_because", TEXTS["left_out_because"], grid.texts(reasons))
    found.coords["del_exponent"] = lifetime.del_exponents
    if "life_bin" in found.dims:
        found.coords["life_bin_low"] = ("life_bin", [each.low for each in bins])
        found.coords["life_bin_high"] = ("life_bin", [each.high for each in bins])
        found.coords["life_bin_state"] = ("life_bin", text_array([each.state for each in bins]))
    return found


def _lifetime_at(grid: Grid, index: tuple[int, ...]) -> Lifetime:
    """That of the campaign at these positions along all axes but the files'. A farm's turbines are the first."""
    first = grid.outline.axes[0]
    return lifetime_for(grid.outline.study, first["labels"][index[0]] if first.get("farm") else None)
