"""The S-N curves of DNV-RP-C203 and of Eurocode 3, for normal stress ranges. Sources: docs/methods-lifetime.md."""

from math import log10
from typing import Literal, NamedTuple

MEGAPASCAL = 1e6
REFERENCE_THICKNESS = 0.025
"""In m. A thicker wall is weaker in fatigue; a thinner one gets no credit."""

Environment = Literal["air", "cathodic_protection", "free_corrosion"]


class Branches(NamedTuple):
    """An S-N curve with S in MPa: log10 N = log_a - slope log10 S, with other constants beyond the knee."""

    log_a: float
    slope: float
    knee_cycles: float = float("inf")
    second_log_a: float = 0.0
    second_slope: float = 0.0
    cutoff_cycles: float = float("inf")
    """A range that would last longer than this does no damage."""
    thickness_exponent: float = 0.0
    reference_thickness: float = REFERENCE_THICKNESS


class _DnvDetail(NamedTuple):
    slope: float
    log_a_in_air: float
    log_a_protected: float
    second_log_a: float
    thickness_exponent: float
    log_a_corroding: float
    thickness_exponent_corroding: float
    knee_cycles_protected: float = 1e6
    reference_thickness: float = REFERENCE_THICKNESS


DNV_DETAILS = {
    "B1": _DnvDetail(4.0, 15.117, 14.917, 17.146, 0.00, 12.436, 0.00),
    "B2": _DnvDetail(4.0, 14.885, 14.685, 16.856, 0.00, 12.262, 0.00),
    "C": _DnvDetail(3.0, 12.592, 12.192, 16.320, 0.05, 12.115, 0.15),
    "C1": _DnvDetail(3.0, 12.449, 12.049, 16.081, 0.10, 11.972, 0.15),
    "C2": _DnvDetail(3.0, 12.301, 11.901, 15.835, 0.15, 11.824, 0.15),
    "D": _DnvDetail(3.0, 12.164, 11.764, 15.606, 0.20, 11.687, 0.20),
    "E": _DnvDetail(3.0, 12.010, 11.610, 15.350, 0.20, 11.533, 0.20),
    "F": _DnvDetail(3.0, 11.855, 11.455, 15.091, 0.25, 11.378, 0.25),
    "F1": _DnvDetail(3.0, 11.699, 11.299, 14.832, 0.25, 11.222, 0.25),
    "F3": _DnvDetail(3.0, 11.546, 11.146, 14.576, 0.25, 11.068, 0.25),
    "G": _DnvDetail(3.0, 11.398, 10.998, 14.330, 0.25, 10.921, 0.25),
    "W1": _DnvDetail(3.0, 11.261, 10.861, 14.101, 0.25, 10.784, 0.25),
    "W2": _DnvDetail(3.0, 11.107, 10.707, 13.845, 0.25, 10.630, 0.25),
    "W3": _DnvDetail(3.0, 10.970, 10.570, 13.617, 0.25, 10.493, 0.25),
    # The standard prints 16.13. With the next digit the branches meet at its fatigue limit of 67.09 MPa.
    "T": _DnvDetail(3.0, 12.480, 12.180, 16.133, 0.25, 12.030, 0.25, 1.8e6, reference_thickness=0.016),
}
"""As in the edition of 2016. The edition of 2024 changed the details B1 to C2. T is for tubular joints."""

EUROCODE_DETAILS = ("160", "140", "125", "112", "100", "90", "80", "71", "63", "56", "50", "45", "40", "36")
"""The detail categories of EN 1993-1-9:2005, figure 7.1: the range in MPa that lasts two million cycles."""


def dnv_curve(detail: str, environment: Environment) -> Branches:
    """The curve of a detail such as `D`, in air or in seawater."""
    row = DNV_DETAILS[detail]
    if environment == "free_corrosion":
        return Branches(
            log_a=row.log_a_corroding,
            slope=3.0,
            thickness_exponent=row.thickness_exponent_corroding,
            reference_thickness=row.reference_thickness,
        )
    in_air = environment == "air"
    return Branches(
        log_a=row.log_a_in_air if in_air else row.log_a_protected,
        slope=row.slope,
        knee_cycles=1e7 if in_air else row.knee_cycles_protected,
        second_log_a=row.second_log_a,
        second_slope=5.0,
        thickness_exponent=row.thickness_exponent,
        reference_thickness=row.reference_thickness,
    )


def eurocode_curve(detail: str) -> Branches:
    """The curve of a detail category such as `71`, with the size effect of transverse butt welds (table 8.3)."""
    curve = through_point(float(detail), 2e6, slope=3.0, knee_cycles=5e6, second_slope=5.0)
    return curve._replace(cutoff_cycles=1e8, thickness_exponent=0.2)


def through_point(
    stress_range: float, cycles: float, slope: float, knee_cycles: float | None, second_slope: float | None
) -> Branches:
    """The curve on which `stress_range`, in MPa, lasts `cycles`, and whose branches meet at the knee."""
    log_a = log10(cycles) + slope * log10(stress_range)
    if knee_cycles is None or second_slope is None:
        return Branches(log_a, slope)
    log_knee_range = (log_a - log10(knee_cycles)) / slope
    return Branches(log_a, slope, knee_cycles, log10(knee_cycles) + second_slope * log_knee_range, second_slope)
