"""A turbine's yaw and its foundation."""

from collections.abc import Sequence

from vsense.quality.sentences.phrases import Composer, Values, quoted


def _yaw_disagrees(sensors: Sequence[str], values: Values) -> str:
    side = "clockwise" if values["clockwise"] > 0 else "anticlockwise"
    cause = f", as it would if {' or '.join(quoted(values['reversed']))} were reversed" if values["reversed"] else ""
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


COMPOSED: dict[str, Composer] = {
    "yaw_disagrees": _yaw_disagrees,
    "foundation_changed": _foundation_changed,
    "frequency_mismatch": _frequency_mismatch,
}
