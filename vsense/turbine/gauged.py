"""What one file of a turbine with gauges shows: the loads that tuning finds, and the errors of the rotor's tables."""

import json
from collections.abc import Mapping

import numpy as np

from vsense.cache.physics import record_stage
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store, as_bytes, as_text
from vsense.case.blocks import Block
from vsense.case.estimates import estimates
from vsense.case.prepare import new_context, prepare
from vsense.case.scenario import Scenario
from vsense.errors import UnworkableError
from vsense.records.base import Samples
from vsense.statespace.arrays import Array
from vsense.structures.quantities import SURFACE
from vsense.turbine.lesson import CORRECTIONS, GaugedFile, rotor_model, spreads
from vsense.turbine.nacelle import Nacelle, nacelle_of
from vsense.turbine.priors import MEAN_STD, USUAL, roles_of
from vsense.turbine.response import static_response

GAUGES = (*SURFACE, "moment")
"""The kinds of sensor that read the tower's bending, down to its mean."""
GAIN_ERROR = 0.05
"""The share by which one file's gusts may misjudge the thrust."""
SHARED_BIAS = 10.0
"""A gauge's stated offset counts this many times, since it is the same in all files and does not average out."""


def gauged_stage(case: Scenario) -> Stage:
    """The stage that `gauged_file` reads. A file that is in doubt is unworkable."""
    return Stage(["gauged", case], lambda store: _survey_file(case, store), (record_stage(case.record, case),))


def gauged_file(arrays: Arrays) -> GaugedFile:
    start, wind, tuned, rotor = json.loads(as_text(arrays["notes"]))
    return GaugedFile(start, wind, tuned, rotor, arrays["design"], arrays["observed"])


def _survey_file(case: Scenario, store: Store | None) -> Arrays:
    nacelle = nacelle_of(case)
    assert nacelle.rotor
    context = new_context(case, store)
    prepared = prepare(case, context)
    block = next(estimates(prepared, context))
    doubts = [finding.code for finding in context.result.findings if finding.severity == "doubt"]
    if doubts:
        raise UnworkableError(f"in doubt: {', '.join(doubts)}")

    scores = context.result.scores
    aligned = prepared.scenario
    design, misfit = _mean_bending(nacelle, aligned, block.samples, store)
    values = np.array([getattr(nacelle.rotor, key) for key in CORRECTIONS])
    if np.isfinite(scores.get("scada_gain", np.nan)):
        design = np.vstack([design, np.eye(len(values))[0] / values[0] / GAIN_ERROR])
        misfit = np.append(misfit, (scores["scada_gain"] - 1) / GAIN_ERROR)
    tuned = {} if scores["state"] == "changing" else _tuned(nacelle, aligned, block, scores["state"] == "idling")
    notes = [block.samples.start, nacelle.mean_wind(block.samples), tuned, rotor_model(nacelle.rotor)]
    return {"notes": as_bytes(json.dumps(notes)), "design": design, "observed": misfit + design @ values}


def _tuned(nacelle: Nacelle, aligned: Scenario, block: Block, idling: bool) -> Mapping[str, float]:
    assert nacelle.rotor
    inputs = list(aligned.unknown_inputs)
    tuned = {key.removeprefix("input_"): values for key, values in block.estimate.tuned.items()}
    found = {}
    for name, role in roles_of(aligned, nacelle.rotor).items():
        for key in USUAL[role.name].keys() & tuned.keys():
            value = tuned[key][inputs.index(name)]
            if value > 0:
                found[role.label(key, idling)] = float(value / role.unit_of(key))
    return dict(sorted(found.items()))


def _mean_bending(nacelle: Nacelle, aligned: Scenario, net: Samples, store: Store | None) -> tuple[Array, Array]:
    """How the gauges' means change with each correction (gauges, 4), and what the log leaves of them (gauges,).

    Both are in units of a mean's error. `net` holds the readings less their response to the logged loads.
    """
    rotor = nacelle.rotor
    assert rotor
    sensors = list(aligned.sensors.values())
    gauges = [i for i, each in enumerate(sensors) if each.kind in GAUGES and not np.isnan(net.sensors[:, i]).all()]
    if not gauges:
        raise UnworkableError("no readings: no gauge works")
    static = static_response(aligned, store)[gauges]

    def mean_loads(changes: dict[str, float]) -> Array:
        loads = nacelle.model_copy(update={"rotor": rotor.model_copy(update=changes)}).rotor_loads(net)
        assert loads
        return np.asarray(loads.on_top.mean(axis=0))

    as_given = mean_loads({})
    has_wind = np.isfinite(net.conditions.get("wind_speed", np.nan)).any()
    slopes = np.zeros((len(as_given), len(CORRECTIONS)))
    for column, (key, step) in enumerate(zip(CORRECTIONS, spreads(rotor), strict=True)):
        if has_wind or key != "idling_drag_area":
            slopes[:, column] = (mean_loads({key: getattr(rotor, key) + step}) - as_given) / step

    of_tables = MEAN_STD["thrust"] * rotor.disc * np.hypot(static[:, 0], static[:, 1])
    of_gauges = SHARED_BIAS * np.array([np.hypot(sensors[i].bias_std, sensors[i].drift_std) for i in gauges])
    errors = np.hypot(np.hypot(of_tables, of_gauges), net.noise[gauges])
    return static @ slopes / errors[:, None], np.nanmean(net.sensors[:, gauges], axis=0) / errors
