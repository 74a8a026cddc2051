"""Tables for a rotor of which only the steady operating curve is known.

The curve says what the loads are in steady wind, but not how a gust changes them before the blades have pitched. One
blade element with momentum theory does, and its constants are fitted to the curve. With speeds over the tip's
speed and loads over its dynamic pressure on the disc, a wind w that the rotor slows by s gives

    thrust = lift (w - s - arm (pitch + twist)) = 4 s (w - WAKE s)
    torque = yield thrust (w - s) - drag - loss pitch^2

The steady states hardly show the lift, so it follows from the angle of attack at which blades are made to work best.
"""

import numpy as np

from vsense.formats.operating_curve import OperatingCurve
from vsense.formats.rotor_tables import RotorTables
from vsense.statespace.arrays import Array

WAKE = 0.7
"""It is 1 in plain momentum theory, which has no solution for the heavy loading near cut-in."""
BEST_ATTACK = 0.095
"""The thrust over the lift at the highest power coefficient: 8 degrees from zero lift, at 70 % of the radius."""
USUAL = np.array([0.7, 0.0, 0.9, 2e-4, 0.0])
SPREAD = np.array([0.1, 0.05, 0.1, 2e-4, 5e-3])
"""The arm, twist (rad), yield, drag and loss of a three-bladed rotor, and how much they differ between rotors."""
CURVE_ERROR = 0.03
"""The share of the largest thrust or torque by which one element misses a real rotor's."""
PITCH_MARGIN = np.radians(8.0)
RATIO_MARGIN = 1.7
"""The tables reach this far beyond the curve's pitches, and this factor beyond its tip-speed ratios."""
ENTRIES = 40


def fitted_tables(curve: OperatingCurve, radius: float, disc: float, efficiency: float) -> RotorTables:
    """The tables of the blade element that follows the curve best.

    Args:
        curve: The turbine's steady states.
        radius: The rotor's, in m.
        disc: Half the air's density times the rotor's area, in kg/m.
        efficiency: The electrical power over the shaft's.
    """
    from scipy.optimize import least_squares

    tip_speed = curve.rotor_speed * radius
    steady = np.array([curve.thrust, curve.power / (efficiency * tip_speed)])
    tolerance = CURVE_ERROR * steady.max(axis=1, keepdims=True)
    pressure = disc * tip_speed**2
    best = np.argmax(curve.power / curve.wind_speed**3)
    lift = curve.thrust[best] / pressure[best] / BEST_ATTACK

    def misfits(deviations: Array) -> Array:
        loads = pressure * _loads(lift, USUAL + SPREAD * deviations, curve.wind_speed / tip_speed, curve.pitch)
        return np.append((loads - steady) / tolerance, deviations)

    constants = USUAL + SPREAD * least_squares(misfits, np.zeros(len(USUAL))).x
    steady_ratios = tip_speed / curve.wind_speed
    ratios = np.geomspace(steady_ratios.min() / RATIO_MARGIN, steady_ratios.max() * RATIO_MARGIN, ENTRIES)
    pitch = np.linspace(curve.pitch.min() - PITCH_MARGIN, curve.pitch.max() + PITCH_MARGIN, ENTRIES)
    column = ratios[:, None]
    thrust, torque = _loads(lift, constants, 1 / column, pitch)
    return RotorTables(pitch, ratios, torque * column**3, thrust * column**2)


def _loads(lift: float, constants: Array, wind: Array, pitch: Array) -> Array:
    """The thrust and the torque of the equations above, stacked."""
    arm, twist, power_yield, drag, loss = constants
    unslowed = lift * (wind - arm * (pitch + twist))
    linear = 4 * wind + lift
    slowing = (linear - np.sqrt(np.maximum(linear**2 - 16 * WAKE * unslowed, 0))) / (8 * WAKE)
    thrust = unslowed - lift * slowing
    return np.array([thrust, power_yield * thrust * (wind - slowing) - drag - loss * pitch**2])
