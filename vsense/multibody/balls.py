"""The equilibrium of every ball in a four-point-contact bearing, compiled.

A ball lies in its radial and axial plane. A contact's approach is the distance of the ball's centre from the
groove's centre of curvature, less their radii's difference. The ball's energy is convex in its position.
"""

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.compiled import helper, kernel

STIFFNESS, PLAY, RADIAL, AXIAL = range(4)
"""The columns of `contacts`: K, the difference of radii, and the groove's centre. The inner ring's rows come first."""


@helper
def _contacts(contacts: Array, shift: Array, r: float, z: float, pull: float, state: Array) -> float:
    """Write each contact's unit vector, load, normal stiffness and turning stiffness. Returns the energy."""
    energy = -pull * r
    for c in range(4):
        a = r - contacts[c, RADIAL] - (shift[0] if c < 2 else 0.0)
        b = z - contacts[c, AXIAL] - (shift[1] if c < 2 else 0.0)
        distance = np.sqrt(a * a + b * b)
        approach = distance - contacts[c, PLAY]
        state[c] = 0.0
        if approach > 0 and a * contacts[c, RADIAL] + b * contacts[c, AXIAL] < 0:
            slope = contacts[c, STIFFNESS] * np.sqrt(approach)
            state[c, 0], state[c, 1], state[c, 2] = a / distance, b / distance, slope * approach
            state[c, 3], state[c, 4] = 1.5 * slope, slope * approach / distance
            energy += 0.4 * slope * approach**2
    return energy


@helper
def _sums(state: Array, count: int) -> tuple[float, float, float, float, float]:
    """The gradient and the Hessian of the first `count` contacts."""
    gr = gz = rr = rz = zz = 0.0
    for c in range(count):
        a, b, load, normal, turning = state[c, 0], state[c, 1], state[c, 2], state[c, 3], state[c, 4]
        gr, gz = gr + load * a, gz + load * b
        rr, rz, zz = (
            rr + normal * a * a + turning * b * b,
            rz + (normal - turning) * a * b,
            zz + normal * b * b + turning * a * a,
        )
    return gr, gz, rr, rz, zz


@helper
def _settle(contacts: Array, shift: Array, pull: float, state: Array) -> float:
    """Newton's method, with steps halved until the energy falls. Returns that energy."""
    r, z, reach = shift[0] / 2, shift[1] / 2, 0.1 * contacts[0, PLAY]
    energy = _contacts(contacts, shift, r, z, pull, state)
    for _ in range(200):
        gr, gz, rr, rz, zz = _sums(state, 4)
        gr -= pull
        if rr + zz == 0:
            if pull == 0:
                return energy
            dr, dz = reach, 0.0
        else:
            dr, dz = (rz * gz - zz * gr) / (rr * zz - rz * rz), (rz * gr - rr * gz) / (rr * zz - rz * rz)
        length = np.sqrt(dr * dr + dz * dz)
        if length < 1e-13 * reach:
            return energy
        share = min(1.0, reach / length)
        for _ in range(50):
            trial = _contacts(contacts, shift, r + share * dr, z + share * dz, pull, state)
            if trial <= energy or share * length < 1e-7 * reach:  # Below this, rounding hides the fall.
                break
            share /= 2
        r, z, energy = r + share * dr, z + share * dz, trial
    return energy


@kernel
def ring_forces(contacts: Array, variations: Array, levers: Array, pose: Array, pull: float, forces: Array) -> float:
    """Write the energy's gradient by the pose, then its change in each of `variations`. Returns the energy.

    `levers` (balls, 2, 6) give the inner ring's radial and axial shift at each ball. The first two variations
    are unit shifts of that ring, and go into the tangent: `forces` has the columns gradient, tangent, the rest.
    """
    state, shift, total = np.empty((4, 5)), np.empty(2), 0.0
    for lever in levers:
        for i in range(2):
            shift[i] = 0.0
            for j in range(6):
                shift[i] += lever[i, j] * pose[j]
        total += _settle(contacts, shift, pull, state)
        _, _, rr, rz, zz = _sums(state, 4)
        if rr + zz == 0:
            continue
        gr, gz, inner_rr, inner_rz, inner_zz = _sums(state, 2)
        for j in range(6):
            forces[j, 0] -= gr * lever[0, j] + gz * lever[1, j]
        for v in range(len(variations)):
            all_r = all_z = inner_r = inner_z = 0.0
            for c in range(4):
                a, b, change = state[c, 0], state[c, 1], variations[v, c]
                along = state[c, 2] * change[STIFFNESS] / contacts[c, STIFFNESS]
                along -= state[c, 3] * (change[PLAY] + a * change[RADIAL] + b * change[AXIAL])
                across = state[c, 4] * (b * change[RADIAL] - a * change[AXIAL])
                all_r, all_z = all_r + along * a - across * b, all_z + along * b + across * a
                if c == 1:
                    inner_r, inner_z = all_r, all_z
            dr, dz = (rz * all_z - zz * all_r) / (rr * zz - rz * rz), (rz * all_r - rr * all_z) / (rr * zz - rz * rz)
            inner_r, inner_z = inner_r + inner_rr * dr + inner_rz * dz, inner_z + inner_rz * dr + inner_zz * dz
            for j in range(6):
                change_of_force = -inner_r * lever[0, j] - inner_z * lever[1, j]
                if v >= 2:
                    forces[j, 5 + v] += change_of_force
                else:
                    for k in range(6):
                        forces[j, 1 + k] += change_of_force * lever[v, k]
    return total
