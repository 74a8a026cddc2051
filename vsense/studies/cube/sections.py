"""Targets that go round a section: their headings, and the worst of them."""

import numpy as np
import xarray as xr

from vsense.studies.cube.grid import Grid, text_array
from vsense.studies.summaries import SECTIONS

JUDGED_BY = {"worst_heading": "del", "campaign_worst_heading": "campaign_del"}


def with_sections(cube: xr.Dataset, grid: Grid) -> xr.Dataset:
    """Add each target's section and heading as coordinates, and each section's worst heading."""
    places = grid.contents.sections
    if not places:
        return cube
    sections, headings = zip(*(places.get(target, ("", np.nan)) for target in grid.labels["target"]), strict=True)
    cube.coords["target_section"] = ("target", text_array(sections))
    cube.coords["target_heading"] = ("target", np.array(headings, float), {"units": "deg"})
    for name, load in JUDGED_BY.items():
        if load in cube:
            damage = cube.get(load.replace("del", "damage"), cube[load])
            has_damage = damage.notnull().any([dim for dim in damage.dims if dim != "target"])
            worst = _worst_headings(cube[load].where(~has_damage, damage).compute())
            variable = SECTIONS[name]
            attrs = {"long_name": variable.title, "units": variable.unit, "description": variable.meaning}
            cube[name] = (worst.dims, worst.values, attrs)
    return cube


def _worst_headings(fatigue: xr.DataArray) -> xr.DataArray:
    worst = xr.full_like(fatigue, np.nan)
    for section in set(fatigue["target_section"].values) - {""}:
        members = fatigue["target_section"].values == section
        values = fatigue.values[..., members]
        # Opposite headings have the same cycles, so rounding must not choose between them.
        is_worst = values >= values.max(axis=-1, keepdims=True) * (1 - 1e-9)
        headings = fatigue["target_heading"].values[members][np.argmax(is_worst, axis=-1)]
        worst.values[..., members] = np.where(np.isnan(values).any(axis=-1), np.nan, headings)[..., None]
    return worst
