"""What screening found in a channel, or in a ring of gauges."""

from collections.abc import Sequence

from vsense.quality.sentences.phrases import Composer, Values, listed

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


def screened(wording: tuple[str, str], channel: str, values: Values) -> str:
    fault, remedy = wording
    times = [f"at {a:.7g} s" if a == b else f"from {a:.7g} to {b:.7g} s" for a, b in values["times"]]
    unlisted = values["stretches"] - len(times)
    if unlisted:
        times.append("once more" if unlisted == 1 else f"{unlisted:,} more times")
    fault = fault.format(spikes="a spike" if values["stretches"] == 1 else "spikes", **values)
    treatment = _TREATMENTS[values["treatment"]].format(samples=_samples(values["samples"]), remedy=remedy)
    return f"{_ROLES[values['role']]} '{channel}' {fault} {listed(times)}{treatment}"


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


def _samples(count: int) -> str:
    return "1 sample" if count == 1 else f"{count:,} samples"


COMPOSED: dict[str, Composer] = {
    "ring_gauge_faulty": _ring_gauge,
    "ring_spike": _ring_spike,
    "ring_incomplete": _ring_incomplete,
}
