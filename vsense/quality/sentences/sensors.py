"""Sensors that contradict each other. Each of `suspects` has its `role`, `channels`, `fault`, `gain` and `delay`."""

from collections.abc import Sequence

from vsense.quality.sentences.phrases import Composer, Values, listed, quoted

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
    channels = f" (from {listed(quoted(suspect['channels']))})" if suspect["channels"] else ""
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
    worst = listed(list(map(_suspect, names, values["suspects"])))
    premise = "the model has all the loads" if values["basis"] == "model" else "the training had such loads too"
    return (
        f"The sensors disagree through the {values['basis']}{_span(values)}, {worst} most, and no single faulty "
        f"sensor explains it. Check their signs, units, places and clocks, and that {premise}."
    )


COMPOSED: dict[str, Composer] = {
    "sensor_faulty": _sensor_faulty,
    "sensor_suspects": _sensor_suspects,
    "sensors_disagree": _sensors_disagree,
}
