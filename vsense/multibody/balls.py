"""The equilibrium of every ball in a four-point-contact bearing, compiled.

A ball lies in its radial and axial plane. A contact's approach is the distance of the ball's centre from the
groove's centre of curvature, less their radii's difference. The ball's energy is convex in its position.
"""

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.compiled import inlined, kernel

STIFFNESS, PLAY, RADIAL, AXIAL = range(4)
"""The columns of `contacts`: Hertz's K, the difference of radii, and the groove's centre."""
NORMAL_R, NORMAL_Z, LOAD, NORMAL_STIFFNESS, TURNING_STIFFNESS = range(5)
"""The columns of `state`: a contact's unit normal, its load, and its stiffness along and across the normal."""
CONTACTS = 4
INNER = 2
"""The first two contacts are the inner ring's."""
RING_SHIFTS = 2
"""At a ball, the inner ring shifts radially and axially."""


@inlined
def _touch(contacts: Array, shift: Array, r: float, z: float, centrifugal: float, state: Array) -> float:
    """Write each contact's `state` for a ball at (r, z). Returns the ball's energy."""
    energy = -centrifugal * r
    for c in range(CONTACTS):
        offset_r = r - contacts[c, RADIAL] - (shift[0] if c < INNER else 0.0)
        offset_z = z - contacts[c, AXIAL] - (shift[1] if c < INNER else 0.0)
        distance = np.sqrt(offset_r * offset_r + offset_z * offset_z)
        approach = distance - contacts[c, PLAY]
        faces_groove = offset_r * contacts[c, RADIAL] + offset_z * contacts[c, AXIAL] < 0
        state[c] = 0.0
        if approach > 0 and faces_groove:
            secant = contacts[c, STIFFNESS] * np.sqrt(approach)
            state[c, NORMAL_R] = offset_r / distance
            state[c, NORMAL_Z] = offset_z / distance
            state[c, LOAD] = secant * approach
            state[c, NORMAL_STIFFNESS] = 1.5 * secant
            state[c, TURNING_STIFFNESS] = secant * approach / distance
            energy += 0.4 * secant * approach**2
    return energy


@inlined
def _sums(state: Array, count: int) -> tuple[float, float, float, float, float]:
    """The energy's gradient (r, z) and Hessian (rr, rz, zz) over the first `count` contacts."""
    force_r = force_z = rr = rz = zz = 0.0
    for c in range(count):
        a = state[c, NORMAL_R]
        b = state[c, NORMAL_Z]
        normal = state[c, NORMAL_STIFFNESS]
        turning = state[c, TURNING_STIFFNESS]
        force_r += state[c, LOAD] * a
        force_z += state[c, LOAD] * b
        rr += normal * a * a + turning * b * b
        rz += (normal - turning) * a * b
        zz += normal * b * b + turning * a * a
    return force_r, force_z, rr, rz, zz


@inlined
def _yielding(rr: float, rz: float, zz: float, force_r: float, force_z: float) -> tuple[float, float]:
    """The move of a ball with this Hessian that cancels this gradient."""
    determinant = rr * zz - rz * rz
    return (rz * force_z - zz * force_r) / determinant, (rz * force_r - rr * force_z) / determinant


@inlined
def _settle(contacts: Array, shift: Array, centrifugal: float, state: Array) -> float:
    """Find a ball's equilibrium by Newton's method, halving steps until the energy falls. Returns that energy."""
    r = shift[0] / 2
    z = shift[1] / 2
    reach = 0.1 * contacts[0, PLAY]
    energy = _touch(contacts, shift, r, z, centrifugal, state)
    for _ in range(200):
        force_r, force_z, rr, rz, zz = _sums(state, CONTACTS)
        if rr + zz > 0:
            dr, dz = _yielding(rr, rz, zz, force_r - centrifugal, force_z)
        elif centrifugal:  # A loose ball flies outwards.
            dr = reach
            dz = 0.0
        else:
            return energy
        length = np.sqrt(dr * dr + dz * dz)
        if length < 1e-13 * reach:
            return energy
        share = min(1.0, reach / length)
        for _ in range(50):
            trial = _touch(contacts, shift, r + share * dr, z + share * dz, centrifugal, state)
            if trial <= energy or share * length < 1e-7 * reach:  # Below this, rounding hides the fall.
                break
            share /= 2
        r += share * dr
        z += share * dz
        energy = trial
    return energy


@inlined
def _varied(contacts: Array, state: Array, variation: Array, count: int) -> tuple[float, float]:
    """How the gradient of the first `count` contacts changes with a variation of the table, if the ball stays."""
    force_r = force_z = 0.0
    for c in range(count):
        a = state[c, NORMAL_R]
        b = state[c, NORMAL_Z]
        change = variation[c]
        along = state[c, LOAD] * change[STIFFNESS] / contacts[c, STIFFNESS]
        along -= state[c, NORMAL_STIFFNESS] * (change[PLAY] + a * change[RADIAL] + b * change[AXIAL])
        across = state[c, TURNING_STIFFNESS] * (b * change[RADIAL] - a * change[AXIAL])
        force_r += along * a - across * b
        force_z += along * b + across * a
    return force_r, force_z


@kernel
def ring_forces(
    contacts: Array,
    variations: Array,
    levers: Array,
    pose: Array,
    centrifugal: float,
    forces: Array,
    tangent: Array,
    by_parameters: Array,
) -> float:
    """Add up what the balls do to the inner ring. Returns their energy.

    Args:
        contacts: The table of a ball's contacts, (4, 4).
        variations: Changes of that table: for the ring's two unit shifts, then for each parameter.
        levers: The inner ring's radial and axial shift at each ball per unit of the pose, (balls, 2, 6).
        pose: The inner ring's displacements and rotations, (6,).
        centrifugal: The outward force on each ball.
        forces: Receives the energy's gradient by the pose, (6,).
        tangent: Receives that gradient's derivative by the pose, (6, 6).
        by_parameters: Receives its derivative by each parameter, (6, parameters).
    """
    state = np.empty((CONTACTS, 5))
    shift = np.empty(RING_SHIFTS)
    energy = 0.0
    for lever in levers:
        for i in range(RING_SHIFTS):
            shift[i] = 0.0
            for j in range(len(pose)):
                shift[i] += lever[i, j] * pose[j]
        energy += _settle(contacts, shift, centrifugal, state)
        _, _, rr, rz, zz = _sums(state, CONTACTS)
        if rr + zz == 0:
            continue
        force_r, force_z, inner_rr, inner_rz, inner_zz = _sums(state, INNER)
        for j in range(len(pose)):
            forces[j] -= force_r * lever[0, j] + force_z * lever[1, j]

        for v, variation in enumerate(variations):
            all_r, all_z = _varied(contacts, state, variation, CONTACTS)
            dr, dz = _yielding(rr, rz, zz, all_r, all_z)
            inner_r, inner_z = _varied(contacts, state, variation, INNER)
            inner_r += inner_rr * dr + inner_rz * dz
            inner_z += inner_rz * dr + inner_zz * dz
            for j in range(len(pose)):
                change = -inner_r * lever[0, j] - inner_z * lever[1, j]
                if v >= RING_SHIFTS:
                    by_parameters[j, v - RING_SHIFTS] += change
                else:
                    for k in range(len(pose)):
                        tangent[j, k] += change * lever[v, k]
    return energy
