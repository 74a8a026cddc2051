"""Hertz's stiffness of an elliptical contact. The arithmetic is analytic, so a complex step gives its derivatives."""

from math import pi


def _elliptic(ellipticity: complex) -> tuple[complex, complex]:
    """The complete integrals of the first and second kind, by the arithmetic-geometric mean."""
    a, b, weight, loss = 1 + 0j, 1 / ellipticity, 0.5, (1 - ellipticity**-2) / 2
    for _ in range(8):
        a, b, weight, half = (a + b) / 2, (a * b) ** 0.5, 2 * weight, (a - b) / 2
        loss += weight * half**2
    return pi / (2 * a), pi / (2 * a) * (1 - loss)


def contact_stiffness(along: complex, across: complex, modulus: float) -> complex:
    """K in Q = K approach^1.5, from the summed curvatures in two planes, and E / (1 - nu^2) of both bodies."""
    difference = (along - across) / (along + across)
    ellipticity = (along / across) ** (2 / pi)
    for _ in range(60):
        first, second = _elliptic(ellipticity)
        ellipticity, previous = (
            ((2 * first - second * (1 + difference)) / (second * (1 - difference))) ** 0.5,
            ellipticity,
        )
        if abs(ellipticity / previous - 1) < 1e-14:
            break
    return pi * ellipticity * modulus * (2 * second / (9 * (along + across) * first**3)) ** 0.5
