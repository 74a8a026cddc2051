"""Hertz's stiffness of an elliptical contact. The arithmetic is analytic, so a complex step gives its derivatives."""

from math import pi

MEAN_STEPS = 8
"""Each step of the arithmetic-geometric mean doubles its digits."""
ITERATIONS = 60


def _elliptic_integrals(ellipticity: complex) -> tuple[complex, complex]:
    """The complete integrals of the first and second kind, by the arithmetic-geometric mean."""
    arithmetic = 1 + 0j
    geometric = 1 / ellipticity
    loss = (1 - ellipticity**-2) / 2
    for step in range(MEAN_STEPS):
        half_gap = (arithmetic - geometric) / 2
        loss += 2**step * half_gap**2
        mean = (arithmetic + geometric) / 2
        geometric = (arithmetic * geometric) ** 0.5
        arithmetic = mean
    first = pi / (2 * arithmetic)
    return first, first * (1 - loss)


def contact_stiffness(along: complex, across: complex, modulus: float) -> complex:
    """K in load = K approach^1.5, in N/m^1.5.

    Args:
        along: The two bodies' summed curvatures in the direction of rolling, in 1/m.
        across: Their summed curvatures across it, in 1/m. This is the smaller one.
        modulus: E / (1 - nu^2) of both bodies, in Pa.
    """
    difference = (along - across) / (along + across)
    ellipticity = (along / across) ** (2 / pi)
    for _ in range(ITERATIONS):
        first, second = _elliptic_integrals(ellipticity)
        previous = ellipticity
        ellipticity = ((2 * first - second * (1 + difference)) / (second * (1 - difference))) ** 0.5
        if abs(ellipticity / previous - 1) < 1e-14:
            break
    return pi * ellipticity * modulus * (2 * second / (9 * (along + across) * first**3)) ** 0.5
