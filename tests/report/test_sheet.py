"""The layout cannot clip, and the proofreading finds what it should."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import faults_of, made_up_cube
from matplotlib.figure import Figure

import vsense
from vsense.report.base import Output
from vsense.report.proof import raw_keys, recorded_faults
from vsense.report.sketches.callouts import spread_out
from vsense.report.style import panels

LONG = "a name that goes on and on, as the names of variants in a real study sometimes do"


def test_the_proofreading_finds_each_kind_of_fault():
    figure = Figure((3, 2))
    ax = figure.add_axes((0.2, 0.2, 0.6, 0.6))
    ax.set_xticks([0.5, 0.52], ["first", "second"])
    ax.set_title("sensors.accel.at")
    figure.text(0.95, 0.5, "over the edge")
    assert faults_of(figure) == [
        "the raw key 'sensors.accel.at' is shown",
        "'over the edge' is cut off",
        "'first' overlaps 'second'",
    ]
    assert raw_keys("input_step_std and nrmse, of wind_08.csv in a record. So $x_a$") == ["input_step_std", "nrmse"]


def test_a_figure_keeps_its_faults_and_embeds_truetype(tmp_path):
    with panels(Output(tmp_path, "mine"), None, "Of model_error, 水", "", 1, (2, 1)):
        pass
    assert recorded_faults(tmp_path / "figures/mine.png") == ["the raw key 'model_error' is shown"]
    assert b"/Type3" not in (tmp_path / "figures/mine.pdf").read_bytes()


@pytest.mark.parametrize(("kind", "count"), [("heatmap", 4), ("heatmap", 60), ("lines", 4), ("lines", 60)])
def test_long_names_are_neither_clipped_nor_overlapping(kind, count):
    axes = {LONG: [f"{LONG} {i}" for i in range(3)], "b": [f"{'W' * 12}{i}" for i in range(count)], "c": [LONG, "no"]}
    cube = made_up_cube(axes, np.arange(6 * count).reshape(3, count, 2) * 1.2345e-7, targets={LONG: "N m"})
    assert faults_of(vsense.draw(cube, kind, score="rmse", x="b", title=LONG * 2)) == []


@pytest.mark.parametrize("place", ["lower center", "right center", "upper right"])
def test_a_users_own_legend_and_colour_bar_fit(tmp_path, place):
    output = Output(tmp_path, "mine", figures=[])
    with panels(output, None, LONG, LONG, 2, (3, 2)) as (figure, (left, right)):
        left.plot([1, 2], label="mine")
        left.twinx().set_ylabel("Second axis")
        figure.colorbar(right.imshow(np.eye(2)), label="Colour")
        figure.legend(loc=f"outside {place}")
    assert faults_of(figure) == []
    assert not list(tmp_path.iterdir())


@given(st.lists(st.tuples(st.floats(0, 5), st.floats(0.1, 1)), min_size=1, max_size=12))
def test_names_are_spread_until_none_overlap(names):
    wanted, room = np.transpose(sorted(names))
    places = spread_out(wanted, room)
    assert (np.diff(places) >= (room[1:] + room[:-1]) / 2 - 1e-9).all()
    np.testing.assert_allclose(spread_out(places, room), places, atol=1e-9)
