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


def _error_large(names: Sequence[str], values: Values) -> str:
    nearest = values["nearest"]
    gauge = f"one more gauge between '{nearest}' and it" if nearest else "a strain or displacement sensor near it"
    fatigue = f", and its fatigue load may be {values['higher']:.0%} higher" if values["limit"] == "del_limit" else ""
    advice = {
        "loads": f"Most is from loads that the sensors do not tell apart: add {gauge}.",
        "mean": f"Most is in its mean, which makes no cycles: add {gauge}, or take the means out by record.detrend.",
        "misfit": "Most is from the model's own error: check its supports, and the sensors' places and factors.",
        "stiffness": "Most is from the model's stiffness, which the tuned frequencies put in doubt: calibrate it.",
        "model": f"Add {gauge}, or use sensors with less noise.",
        "training": "Train on records that are more like this one, or add a sensor near it.",
    }
    return (
        f"The expected error of {named(values['role'], names)} is {'up to ' if len(names) > 1 else ''}"
        f"{values['error']:.2g} times its standard deviation{fatigue}, which is above the study's {values['limit']}. "
        f"{advice[values['cause']]}"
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
