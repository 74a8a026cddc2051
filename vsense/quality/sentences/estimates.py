"""Doubts about an estimate. `settings` lists the keys that this case could change, of those that would help."""

from collections.abc import Sequence

from vsense.quality.sentences.phrases import Composer, Values, named


def _static_load_unseen(inputs: Sequence[str], values: Values) -> str:
    during = f" during the gaps of {named('sensor', values['lacking'])}" if values["lacking"] else ""
    otherwise = ", or set drift_cutoff to estimate the motion alone" if "drift_cutoff" in values["settings"] else ""
    loads = named("input", inputs) if inputs else "the loads"
    return (
        f"No sensor sees a static or slow part of {loads}{during}, so the estimate of "
        f"{named(values['role'], values['affected'])} lacks that part. Add a strain, tilt or displacement "
        f"sensor{otherwise}."
    )


def _sensors_ignored(sensors: Sequence[str], values: Values) -> str:
    larger = " or larger inputs" if "inputs" in values["settings"] else ""
    noise = "model_noise, disturbances" if larger else "model_noise or disturbances"
    return (
        f"The estimator ignores {named('sensor', sensors)}: it takes its model to be so certain that no reading "
        f"changes the estimate. Give it {noise}{larger}."
    )


def _innovations_large(sensors: Sequence[str], values: Values) -> str:
    remedies = ["Check the model and the sensors' noise"]
    remedies.append("allow larger inputs" if "inputs" in values["settings"] else "allow larger disturbances")
    if "model_uncertainty" in values["settings"]:
        remedies.append("give model_uncertainty")
    return (
        f"The innovations of {named('sensor', sensors)} are up to {values['ratio']:.0f} times their predicted size, "
        f"so the filter fits poorly. {', '.join(remedies[:-1])}, or {remedies[-1]}."
    )


_SENSOR_REMEDIES = {
    "add": "add a strain or displacement sensor near it",
    "add_near": "add one more {sensor} as near to {place} as you can",
    "add_between": "add one more {sensor} between '{nearest}' and it, that is from {nearest_place} towards {place}, "
    "as near to it as you can",
    "add_beside": "add a sensor at {place} that reads its own quantity and direction, which '{nearest}' there does not",
    "improve": "'{nearest}' is at that very place, so lower that sensor's noise and bias, or add a second one there",
    "restore": "restore the {sensor} '{nearest}', which is nearest to it but is missing for much of the record",
}
_CAUSES = {
    "loads": "Most is from loads that the sensors do not tell apart, and from their noise: {remedy}.",
    "mean": "Most is in its mean, which makes no cycles. If the gauges were not zeroed, give each its offset, or take "
    "the means out by record.detrend. Otherwise {remedy}.",
    "misfit": "Most is from the model's own error: check its supports, and the sensors' places and factors.",
    "stiffness": "Most is from the model's stiffness, which the tuned frequencies put in doubt: calibrate it.",
    "model": "The sensors say too little of it: {remedy}.",
    "training": "Train on records that are more like this one, or on more sensors: {remedy}.",
}


def _error_large(names: Sequence[str], values: Values) -> str:
    fatigue = f", and its fatigue load may be {values['higher']:.0%} higher" if values["limit"] == "del_limit" else ""
    worst = f" It is worst for '{values['worst']}'." if len(names) > 1 else ""
    advice = _CAUSES[values["cause"]].format(remedy=_SENSOR_REMEDIES[values["remedy"]].format(**values))
    return (
        f"The expected error of {named(values['role'], names)} is {'up to ' if len(names) > 1 else ''}"
        f"{values['error']:.2g} times its standard deviation{fatigue}, which is above the study's {values['limit']}."
        f"{worst} {advice}"
    )


def _error_exceeds_signal(names: Sequence[str], values: Values) -> str:
    own = "the reference's sign and unit" if values["measured"] else "the estimator's settings"
    return (
        f"The error of {named(values['role'], names)} is larger than the reference's own standard deviation, by a "
        f"factor of {'up to ' if len(names) > 1 else ''}{values['nrmse']:.3g}. Check {own}, the {values['basis']}, "
        "and whether the sensors can see it."
    )


def _band_misses(names: Sequence[str], values: Values) -> str:
    causes = {
        "model": "a load that the study lacks, a sensor's bias, or a wrong stiffness",
        "training": "a sensor that has changed since the training, or loads that the training lacked",
    }
    return (
        f"The band of {named(values['role'], names)} holds as little as {100 * values['coverage']:.0f} % of the "
        f"reference. Look for {causes[values['basis']]}."
    )


COMPOSED: dict[str, Composer] = {
    "static_load_unseen": _static_load_unseen,
    "sensors_ignored": _sensors_ignored,
    "innovations_large": _innovations_large,
    "error_large": _error_large,
    "error_exceeds_signal": _error_exceeds_signal,
    "band_misses": _band_misses,
}
