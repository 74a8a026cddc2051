"""The sentence of each kind of warning, by its code. docs/warnings.md lists the codes.

No result depends on this file, so rewording it computes nothing again. A template takes a finding's values by name,
its first subject as `subject`, and all of them as `subjects`. For a list of names, `{subjects:sensor}` gives
"the sensors 'top' and 'gauge'".
"""

from collections.abc import Callable, Mapping, Sequence
from string import Formatter
from typing import Any

Values = Mapping[str, Any]
MOST_NAMES = 4
"""A longer list of names is cut short."""

FILE_CLAUSES = {
    "unit_suffix_unknown": "'{channel}' is taken to be in SI units, though it ends in {unit}; give it a `scale`",
    "unit_suffix_guessed": "'{channel}' is taken to be in {unit}, by the end of its name; "
    "record.units confirms or corrects that",
    "unit_unknown": "'{channel}' is taken to be in SI units, since '{unit}' is no known unit; "
    "record.units confirms or corrects that",
    "unit_unplaced": "the header says '{line}', but not of which columns; state their record.units",
    "unit_ambiguous": "it is not clear which of '{units}' is its unit; state record.units",
    "unit_system": "the file's units are {system}, but '{channel}' does not say what it measures; "
    "state its record.units",
    "scale_converts": "the scale of '{channel}' is taken for the conversion from {unit}, which vsense makes itself",
    "scale_after_conversion": "'{channel}' is converted from {unit} to {si} before its scale; "
    "record.units confirms that",
    "calibration_unused": "'{channel}' holds whole numbers, and the file's factor of {factor:g} has not been applied; "
    "give it as a `scale`, and state the channel's record.units",
    "starts_ignored": "the header's row '{row}' gives different starts, which are ignored",
    "start_unread": "its start, '{start}', is not one date that vsense can read, so it has none; give record.start",
    "zone_unclear": "its time zone, '{zone}', may or may not have summer time, so its dates stay in local time; "
    "record.timezone moves them to UTC",
    "calendar_unreal": "its dates in the calendar '{calendar}' are not real ones, so it has none; give record.start",
    "start_is_zero": "the stated start is taken for the zero of its clock, {first:g} s before the first sample; "
    "record.start dates that sample itself",
    "step_contradicted": "the file states a step of {stated:g} s, but its clock has {step:g} s, which is used; "
    "record.dt confirms that, and with record.time: false overrides it",
    "clock_implausible": "a step of {step:g} s is implausible, so the clock's unit may be wrong; "
    "record.time_unit corrects it, and record.dt confirms the step",
    "date_implausible": "its clock starts in the year {year:.0f}, so its unit may be wrong; "
    "record.time_unit confirms or corrects it",
    "clock_without_unit": "the clock '{clock}' has no unit and is taken as seconds, which gives a step of {step:g} s; "
    "record.time_unit confirms or corrects that",
    "clock_hours_or_minutes": "'{stamp}' is taken as hours and minutes; record.time_unit: min confirms that, "
    "and s reads it as minutes and seconds",
    "daylight_saving": "the clock's jump of an hour on {date} is taken for daylight saving; "
    "record.timezone confirms or corrects that",
    "samples_lost": "{count} single samples seem lost. If the stamps are only rounded to {tick:.3g} s, give the true "
    "step, about {true_step:.4g} s, as record.dt; a record.dt of {step:g} s confirms losses",
}
"""What is doubtful about a file's channel. In a study, the subject is whatever reads that channel."""

_PARAMETER_REMEDY = "Start from a better guess, estimate fewer unknowns, or excite the structure nearer a resonance."
TEMPLATES = {
    # The record's channels.
    "short_overlap": "The channels have only {common:g} s of {covered:g} s in common, from {start:g} s on, and the "
    "rest is left out; record.window confirms that.",
    "late_channel": "The channel '{subject}' starts only at {start:g} s, and has a gap until then.",
    "mixed_zones": "One file's dates name a zone and another's do not, so those are taken as UTC; "
    "set their `timezone`.",
    "zone_shared": "Only one of two joined files names its zone in its header, and the other is taken to be in the "
    "same. If it is in UTC, say, its rows are off by hours; set its `timezone`.",
    "start_shared": "Only one of two joined files has a date, in its header, so they are joined by their clocks as "
    "written. Give the other a `start` if its clock has another zero.",
    "condition_incomplete": "The condition '{subject}' has values for only {share:.0%} of the record. A source that "
    "logs it only when it changes needs `stamps: change`.",
    "condition_implausible": "The condition '{subject}' reads {value:g}, which is not plausible and is taken for an "
    "outage. If it is true, check its unit, or widen its `range`.",
    "condition_unit": "The condition '{subject}' has values that are not plausible, such as {value:g}. Its unit "
    "may be wrong; state that with `units`, or widen its `range`.",
    "empty_reference": "The reference of '{subject}' holds no numbers, so it is not scored.",
    "empty_sensor": "The sensor '{subject}' holds no numbers, so it is left out.",
    "ring_disagrees": "The gauges of '{ring}' contradict each other. Check the headings and signs of {subjects}.",
    # The sensors and the model.
    "noise_exceeds_readings": "The stated noise of {subjects:sensor} is larger than the whole range of its readings, "
    "so the estimator hardly uses them. Check the unit of the noise and of the channel.",
    "gravity_in_acceleration": "The slow part of {subjects} is too large for an acceleration, and looks like gravity "
    "times the tilt, which a real accelerometer reads. Use kind: accelerometer, or the slow motion comes out far too "
    "large.",
    "support_left_out": "The *Boundary in {file} holds nodes that the fixed interfaces leave free, such as at "
    "{position}. Fix no interface to use the file's supports, or confirm the study's by `ignore: [Boundary]`.",
    # The estimate.
    "stiffness_doubtful": "The sensors show a first natural frequency of {ratio:.2f} times the model's. If the "
    "stiffness is the cause, {subjects:{role}} may be off by a factor of {factor:.2g}. Correct the model's stiffness "
    "or mass.",
    "estimate_incomplete": "The estimate of {subjects:{role}} is missing at {samples:,} samples, too many or too "
    "near its largest cycles, so its fatigue is missing or too low. Choose a record.window in which the sensors work, "
    "or a filter, which bridges their gaps.",
    "counted_across_gap": "The history of {subjects:{role}} is missing at {samples:,} samples. That is a small part "
    "of the record, so its cycles are counted across the gap.",
    "baseline_doubtful": "The deviation is measured from a baseline that is in doubt itself ({reasons}). Run the "
    "baseline as a case to see why.",
    "band_missing": "The band is missing at some samples, where rounding errors exceed the smoothed variance. "
    "The sensors' noise is too small beside the loads' size: state a larger assumed_noise.",
    "offsets_ignored": "This estimator takes no account of a sensor's bias_std or drift_std, so its band is too "
    "narrow; use latent_force, augmented or kalman.",
    "parameter_unrepeatable": "The parameter '{subject}' depends on its first guess: a second pass from the final "
    "values changed it by {change:+.0%}. " + _PARAMETER_REMEDY,
    "parameter_overconfident": "The parameter '{subject}' may be far off: the filter claims {claimed:.2%}, but the "
    "record cannot fix it better than {attainable:.1%}. " + _PARAMETER_REMEDY,
    "extrapolation": "The sensor '{subject}' moves {growth:.1f} times as much as in the training, so the regression "
    "extrapolates; train it on stronger motion as well.",
    "training_faulty": "The training records have faults that were not repaired ({codes}), and the regression has "
    "learnt them. Score each of those records to see its warnings, and repair it or choose another window.",
    # A turbine.
    "frequency_stray": "In this file the tower's first frequency is {own:.4g} Hz, but {pooled:.4g} Hz in those before "
    "and after it, so the model does not suit it. Look for ice, or for a file of another turbine.",
    "frequency_unseen": "The sensors show no first mode near the model's, so the foundation is neither checked nor "
    "fitted. Check the structure's sizes and masses, and that a sensor reads the tower's sway.",
    "record_too_short": "The record lasts only {duration:.3g} s, which is too short to tell the waves from the wind.",
    "not_on_compass": "The nacelle turns up to {angle:.0f} degrees from its mean yaw, and '{subject}' is taken to turn "
    "with it. Only a sensor with `headings` can be held on the compass.",
    "condition_missing": "For up to {seconds:.0f} s on end there is no {subjects}, so the loads there are a guess.",
    "outside_rotor_tables": "For {share:.0%} of the record, power, rotor_speed and pitch lie outside the rotor's "
    "tables. Check their units and the rotor's radius.",
    "wind_disagrees": "By the rotor's tables, power, rotor_speed and pitch mean a wind of {felt:.1f} m/s, but "
    "wind_speed is {logged:.1f} m/s. Check these four channels, since the thrust and the file's bin rest on them.",
    "scada_misfit": "The thrust that power, rotor_speed and pitch give explains only {share:.0%} of the slow motion at "
    "'{subject}'. The SCADA rows may be of another time or turbine: check the time zones, `stamps` and `where`.",
    "clock_disagrees": "By the sensor '{subject}', this file's SCADA rows are stamped {lag:+.1f} s from their time. "
    "Set the clocks right, or add that to the source's `lag`.",
    "clock_lag": "The SCADA rows are stamped {lag:+.1f} s from their time, as the gusts in the campaign's files show. "
    "This lag of the clock has been corrected.",
    "yaw_offset": "The logged yaw has an offset of {offset:+.1f} degrees against the sensors, as the gusts in the "
    "campaign's files show. It has been corrected; if it is the sensors that are turned, fix their headings.",
    "nothing_learnt": "No sound file of a turbine with gauges was found, so the loads' priors are the usual ones for a "
    "rotor of this size, and the fatigue may be far off. Give the farm such a turbine, or look at its warnings.",
    "thrust_disagrees": "The mean bending at '{subject}' differs by {share:.0%} from what power, rotor_speed and pitch "
    "say. Check those and the gauges' factor, and give gauges that were not zeroed a bias_std.",
}


def sentence(code: str, subjects: Sequence[str], values: Values) -> str:
    """What a finding says: the fault, and a remedy that fits the case."""
    if code in COMPOSED:
        return COMPOSED[code](subjects, values)
    if code in SCREENED:
        return _screened(SCREENED[code], subjects[0], values)
    subject = subjects[0] if subjects else ""
    if code in FILE_CLAUSES:
        clause = FILE_CLAUSES[code].format(**values)
        return f"The channel of '{subject}': {clause}." if subjects else clause
    return _NamesFormatter().format(TEMPLATES[code], subject=subject, subjects=tuple(subjects), **values)


class _NamesFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if not isinstance(value, tuple):
            return format(value, format_spec)
        return _named(format_spec, value) if format_spec else ", ".join(_quoted(value))


def _quoted(names: Sequence[str]) -> list[str]:
    return [f"'{name}'" for name in names]


def _listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _named(noun: str, names: Sequence[str]) -> str:
    """Such as "the sensors 'top' and 'gauge'"."""
    quoted = _quoted(names)
    if len(quoted) > MOST_NAMES + 1:
        quoted[MOST_NAMES:] = [f"{len(quoted) - MOST_NAMES} more"]
    return f"the {noun}{'s' if len(names) > 1 else ''} {_listed(quoted)}"


def _samples(count: int) -> str:
    return "1 sample" if count == 1 else f"{count:,} samples"


# Screening.

SCREENED = {
    "marker": ("holds the missing-value marker {marker:g}", "list the value under record.missing"),
    "clipped": ("is clipped", "widen its range"),
    "frozen": ("is frozen at one value", "check the sensor and its logger"),
    "dead": ("is dead, with nothing but noise,", "check the sensor and its cable"),
    "spike": ("has {spikes}", "check its cable and shielding"),
    "jump": ("jumps to another level", "check its mounting, and choose a record.window on one side of the jump"),
}
"""What the channel does, and the remedy."""
_ROLES = {
    "sensor": "The sensor",
    "input": "The known input",
    "reference": "The reference of",
    "operating": "The channel",
}
_TREATMENTS = {
    "gap": ". Screening made a gap of {samples}; {remedy}.",
    "bridged": ". Screening bridged {samples} by straight lines; {remedy}.",
    "guessed": ". Screening bridged {samples} by straight lines, which is a guess; choose another record.window.",
    "held_out": ". It is held out and was left as it is, so its scores are wrong; {remedy}.",
    "none": ", and no other sensor feels it. The estimate takes that for a load; {remedy}.",
}


def _screened(wording: tuple[str, str], channel: str, values: Values) -> str:
    fault, remedy = wording
    times = [f"at {a:.7g} s" if a == b else f"from {a:.7g} to {b:.7g} s" for a, b in values["times"]]
    unlisted = values["stretches"] - len(times)
    if unlisted:
        times.append("once more" if unlisted == 1 else f"{unlisted:,} more times")
    fault = fault.format(spikes="a spike" if values["stretches"] == 1 else "spikes", **values)
    treatment = _TREATMENTS[values["treatment"]].format(samples=_samples(values["samples"]), remedy=remedy)
    return f"{_ROLES[values['role']]} '{channel}' {fault} {_listed(times)}{treatment}"


_GAUGE_SYMPTOMS = {
    "dead": "is dead",
    "unrelated": "does not follow the others",
    "reversed": "is reversed",
    "gain": "reads {gain:.3g} times what it should",
    "stray": "strays from the others",
}


def _ring_gauge(gauges: Sequence[str], values: Values) -> str:
    symptom = _GAUGE_SYMPTOMS[values["symptom"]].format(**values)
    return f"The gauge '{gauges[0]}' of '{values['ring']}' {symptom}, and is left out."


def _ring_spike(gauges: Sequence[str], values: Values) -> str:
    left_out = _samples(values["samples"])
    return f"The gauge '{gauges[0]}' of '{values['ring']}' jumps away from the others: {left_out} left out."


def _ring_incomplete(rings: Sequence[str], values: Values) -> str:
    extent = ", and is left out" if values["share"] == 1 else f" for {values['share']:.0%} of the record"
    return f"The sensor '{rings[0]}' has too few working channels{extent}."


# Sensors against each other. Each of `suspects` has its `role`, `channels`, `fault`, `gain` and `delay`.

_REMEDIES = {
    "unrelated": "Check it and its place in the study, or leave it out.",
    "delay": "Check its logger's clock, or leave it out.",
    "reversed": "Check its wiring and direction, and correct it with a negative scale.",
    "gain": "Check its unit, calibration and place, and correct it with a scale.",
}
_ACTIONS = {
    "none": "",
    "reversed": " The estimate uses it with the other sign.",
    "left_out": " The estimate does without it.",
}


def _suspect(name: str, suspect: Values) -> str:
    if suspect["role"] == "channel":
        return f"the channel '{name}' of '{suspect['group']}'"
    channels = f" (from {_listed(_quoted(suspect['channels']))})" if suspect["channels"] else ""
    return f"the {suspect['role']} '{name}'{channels}"


def _fault(name: str, suspect: Values) -> str:
    parts = []
    if suspect["fault"] == "unrelated":
        parts.append("does not follow the structure")
    if suspect["fault"] == "reversed":
        parts.append("has a reversed sign")
    if suspect["fault"] == "gain":
        parts.append(f"reads about {_two_digits(suspect['gain'])} times what it should")
    if suspect["delay"]:
        parts.append(f"is about {_two_digits(abs(suspect['delay']))} s {'late' if suspect['delay'] > 0 else 'early'}")
    return f"{_suspect(name, suspect)} {' and '.join(parts)}"


def _two_digits(value: float) -> str:
    """Such as 1200, where the format alone would give 1.2e+03."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:g}"


def _span(values: Values) -> str:
    return " from {:.7g} to {:.7g} s".format(*values["span"]) if values["span"] else ""


def _sensor_faulty(names: Sequence[str], values: Values) -> str:
    (suspect,) = values["suspects"]
    remedy = _REMEDIES["delay" if suspect["delay"] else suspect["fault"]]
    finding = f"By the other sensors and the {values['basis']}, {_fault(names[0], suspect)}{_span(values)}."
    return f"{finding} {remedy}{_ACTIONS[values['action']]}"


def _sensor_suspects(names: Sequence[str], values: Values) -> str:
    faults = ", or ".join(map(_fault, names, values["suspects"]))
    return (
        f"The sensors disagree through the {values['basis']}{_span(values)}, and cannot tell which is at fault: "
        f"either {faults}. Check each of them, or add a sensor."
    )


def _sensors_disagree(names: Sequence[str], values: Values) -> str:
    worst = _listed(list(map(_suspect, names, values["suspects"])))
    premise = "the model has all the loads" if values["basis"] == "model" else "the training had such loads too"
    return (
        f"The sensors disagree through the {values['basis']}{_span(values)}, {worst} most, and no single faulty "
        f"sensor explains it. Check their signs, units, places and clocks, and that {premise}."
    )


# The estimate. `settings` lists the keys that this case could change, of those that would help.


def _static_load_unseen(inputs: Sequence[str], values: Values) -> str:
    during = f" during the gaps of {_named('sensor', values['lacking'])}" if values["lacking"] else ""
    otherwise = ", or set drift_cutoff to estimate the motion alone" if "drift_cutoff" in values["settings"] else ""
    loads = _named("input", inputs) if inputs else "the loads"
    return (
        f"No sensor sees a static or slow part of {loads}{during}, so the estimate of "
        f"{_named(values['role'], values['affected'])} lacks that part. Add a strain, tilt or displacement "
        f"sensor{otherwise}."
    )


def _sensors_ignored(sensors: Sequence[str], values: Values) -> str:
    larger = " or larger inputs" if "inputs" in values["settings"] else ""
    noise = "model_noise, disturbances" if larger else "model_noise or disturbances"
    return (
        f"The estimator ignores {_named('sensor', sensors)}: it takes its model to be so certain that no reading "
        f"changes the estimate. Give it {noise}{larger}."
    )


def _innovations_large(sensors: Sequence[str], values: Values) -> str:
    remedies = ["Check the model and the sensors' noise"]
    remedies.append("allow larger inputs" if "inputs" in values["settings"] else "allow larger disturbances")
    if "model_uncertainty" in values["settings"]:
        remedies.append("give model_uncertainty")
    return (
        f"The innovations of {_named('sensor', sensors)} are up to {values['ratio']:.0f} times their predicted size, "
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
        f"The expected error of {_named(values['role'], names)} is {'up to ' if len(names) > 1 else ''}"
        f"{values['error']:.2g} times its standard deviation{fatigue}, which is above the study's {values['limit']}. "
        f"{advice[values['cause']]}"
    )


def _error_exceeds_signal(names: Sequence[str], values: Values) -> str:
    own = "the reference's sign and unit" if values["measured"] else "the estimator's settings"
    return (
        f"The error of {_named(values['role'], names)} is larger than the reference's own standard deviation, by a "
        f"factor of {'up to ' if len(names) > 1 else ''}{values['nrmse']:.3g}. Check {own}, the {values['basis']}, "
        "and whether the sensors can see it."
    )


def _band_misses(names: Sequence[str], values: Values) -> str:
    causes = {
        "model": "a load that the study lacks, a sensor's bias, or a wrong stiffness",
        "training": "a sensor that has changed since the training, or loads that the training lacked",
    }
    return (
        f"The band of {_named(values['role'], names)} holds as little as {100 * values['coverage']:.0f} % of the "
        f"reference. Look for {causes[values['basis']]}."
    )


def _yaw_disagrees(sensors: Sequence[str], values: Values) -> str:
    side = "clockwise" if values["clockwise"] > 0 else "anticlockwise"
    cause = f", as it would if {' or '.join(_quoted(values['reversed']))} were reversed" if values["reversed"] else ""
    return (
        f"By the sensor '{sensors[0]}', the thrust acts {abs(values['clockwise']):.0f} degrees {side} of where the yaw "
        f"says{cause}. Check its headings and signs, and that the yaw is the heading from which the wind comes."
    )


def _foundation_changed(_: Sequence[str], values: Values) -> str:
    when = f"by {values['date']} UTC" if values["date"] else "during the campaign"
    cause = "as scour would make it" if values["after"] < values["before"] else "as a repair or a refill would make it"
    fit = " The soil is fitted anew from then on." if values["is_fitted"] else ""
    return (
        f"The foundation changed {when}: the first frequency went from {values['before']:.4g} to "
        f"{values['after']:.4g} Hz, {cause}.{fit}"
    )


def _frequency_mismatch(_: Sequence[str], values: Values) -> str:
    advice = {
        "none": "The model has no soil to fit. Give it some, even roughly, as `soil_stiffness` along the pile or as "
        "`mudline_stiffness`, and vsense fits it.",
        "fixed": "Let vsense fit the soil: remove turbine.foundation.fit: false.",
        "fitted": "No stiffness of its soil explains it. Check its masses, its lengths, the level of the seabed, and "
        "the sensors' heights and factors.",
    }
    model = values["model"]
    if abs(values["measured"] / model - 1) >= abs(values["by_shapes"] / model - 1) / 2:
        evidence = f"is measured at {values['measured']:.4g} Hz"
    else:
        evidence = f"is measured at {values['measured']:.4g} Hz, its mode shapes mean {values['by_shapes']:.4g} Hz"
    return (
        f"The tower's first frequency {evidence}, but the model's is {model:.4g} Hz. Each per cent can move the "
        f"fatigue loads by 5 to 10 %, so no life is stated. {advice[values['soil']]}"
    )


COMPOSED: dict[str, Callable[[Sequence[str], Values], str]] = {
    "ring_gauge_faulty": _ring_gauge,
    "ring_spike": _ring_spike,
    "ring_incomplete": _ring_incomplete,
    "sensor_faulty": _sensor_faulty,
    "sensor_suspects": _sensor_suspects,
    "sensors_disagree": _sensors_disagree,
    "static_load_unseen": _static_load_unseen,
    "sensors_ignored": _sensors_ignored,
    "innovations_large": _innovations_large,
    "error_large": _error_large,
    "error_exceeds_signal": _error_exceeds_signal,
    "band_misses": _band_misses,
    "yaw_disagrees": _yaw_disagrees,
    "foundation_changed": _foundation_changed,
    "frequency_mismatch": _frequency_mismatch,
}
CODES = (*FILE_CLAUSES, *SCREENED, *TEMPLATES, *COMPOSED)
