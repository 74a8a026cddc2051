"""The sensitivity indices of a sampled axis, as variables of the cube."""

import numpy as np
import xarray as xr

from vsense.diagnostics.sensitivity import BOUNDS, USUAL_SCORES, morris_indices, sobol_indices
from vsense.studies.cube.grid import Grid, text_array
from vsense.studies.summaries import SENSITIVITY


def sensitivity_variables(grid: Grid, cube: xr.Dataset) -> xr.Dataset:
    """The indices of each score and target. They are NaN where some case of the design has no such score."""
    found = xr.Dataset()
    axis = next((axis for axis in grid.outline.axes if axis.get("indices")), None)
    if axis is None:
        return found
    names = [name for name in axis["scores"] or USUAL_SCORES if name in cube]
    if not names:
        return found
    others = [name for name in grid.axes if name != axis["name"]]
    scores = [cube[name].broadcast_like(cube["nrmse"]).transpose(*others, "target", axis["name"]) for name in names]
    outputs = np.stack([score.values for score in scores], axis=len(others))
    rows = outputs.reshape(-1, outputs.shape[-1])
    if axis["indices"] == "sobol":
        indices = sobol_indices(rows, len(axis["keys"]))
        named = {"sobol_first": indices.first_order, "sobol_total": indices.total_order}
    else:
        effects = morris_indices(rows, np.array(axis["quantiles"]))
        named = {"morris_mean": effects.mean_size, "morris_std": effects.std}
    for name, values in named.items():
        shaped = values.reshape(*outputs.shape[:-1], *values.shape[1:])
        found[name] = grid.variable(name, SENSITIVITY[name], shaped, without=axis["name"])
    found.coords["index_score"] = text_array(names)
    found.coords["sampled_key"] = text_array(list(axis["keys"]))
    found.coords["index_bound"] = text_array(BOUNDS)
    return found
