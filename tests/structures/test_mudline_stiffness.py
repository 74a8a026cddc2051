"""A coupled stiffness at the mudline, against the clamped length of pile that it stands for."""

import numpy as np
import pytest

from vsense.errors import InputError
from vsense.structures.base import Structure
from vsense.structures.modes import solve_modes

BENDING = 1e12
DEPTH = 15.0
TUBE = {"bending_stiffness": BENDING, "mass_per_length": 5000.0, "length": 100.0}
TOWER = {"kind": "tower", "segments": [TUBE], "masses": [{"at": 100.0, "mass": 3e5}], "modes": 4}
CANTILEVER = {"lateral": 12 * BENDING / DEPTH**3, "rotational": 4 * BENDING / DEPTH}


@pytest.mark.parametrize("sign", [-1, 1])
def test_it_gives_the_frequencies_of_a_weightless_clamped_pile_in_both_directions(sign):
    pile = {**TUBE, "length": DEPTH, "mass_per_length": 1e-3, "elements": 1}
    clamped = Structure.parse({**TOWER, "start": -DEPTH, "segments": [pile, {**TUBE, "elements": 40}]})
    sprung = Structure.parse({**TOWER, "mudline_stiffness": {**CANTILEVER, "coupling": sign * 6 * BENDING / DEPTH**2}})
    np.testing.assert_allclose(solve_modes(sprung).omega, solve_modes(clamped).omega, rtol=1e-5)


@pytest.mark.parametrize(
    ("coupling", "supports", "message"), [(1e12, None, "below the root"), (0.0, [{"at": 0.0}], "remove the support")]
)
def test_a_matrix_that_cannot_be_is_refused(coupling, supports, message):
    with pytest.raises((InputError, ValueError), match=message):
        Structure.parse({**TOWER, "supports": supports, "mudline_stiffness": {**CANTILEVER, "coupling": coupling}})
