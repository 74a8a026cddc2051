"""Cubes whose scores are made up, for tests of views that need no estimate."""

import json

import numpy as np
import xarray as xr

from vsense.studies.outline import Outline


def made_up_cube(axes, nrmse, *, units=None, random=(), targets=None, study=None, **variables):
    """`axes` holds values by name, and `targets` units by name. `nrmse` and other `variables` broadcast to them."""
    targets = targets or {"tip": "m"}
    shape = [len(values) for values in axes.values()]

    def per_target(values):
        return [*axes, "target"], np.broadcast_to(np.asarray(values, float)[..., None], [*shape, len(targets)])

    def per_case(texts):
        return list(axes), np.broadcast_to(np.array(texts, object), shape)

    variables = {"status": "ok", "warnings": "", "nrmse": nrmse, "rmse": nrmse, "predicted_std": nrmse} | variables
    data = {
        name: (per_case if name in ("status", "warnings") else per_target)(values) for name, values in variables.items()
    }
    coords = {name: (name, values, {"units": (units or {}).get(name, "")}) for name, values in axes.items()}
    coords |= {"target": list(targets), "unit": ("target", list(targets.values()))}
    described = [{"name": name, "random": name in random} for name in axes]
    attrs = Outline("made-up", described, list(targets), [], study or {}).attributes()
    return xr.Dataset(data, coords, attrs | {"versions": json.dumps({})})


def texts_of(figure):
    """Every text that a figure shows, each on one line."""
    from vsense.report.proof import shown_texts

    figure.draw_without_rendering()
    return [" ".join(text.get_text().split()) for text in shown_texts(figure) if text.get_visible() and text.get_text()]


def faults_of(figure):
    from vsense.report.proof import faults

    figure.draw_without_rendering()
    return faults(figure)
