"""What a campaign's files say together enters its cases, and further files leave the older cases alone."""

from hypothesis import given
from hypothesis import strategies as st

from vsense.case.survey import held


def has_moved(kept, later):
    return abs(later - kept) > 1


@given(st.lists(st.floats(-10, 10), min_size=1), st.lists(st.floats(-0.99, 0.99)))
def test_a_fit_is_held_while_later_ones_stay_near_it(fits, wobbles):
    kept = held(fits, has_moved)
    assert abs(kept - fits[-1]) <= 1
    assert held([*fits, *(kept + wobble for wobble in wobbles)], has_moved) == kept
