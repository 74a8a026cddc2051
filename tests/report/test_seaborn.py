"""What seaborn would get wrong by default: it skips missing values, and averages on the axis's scale."""

import json

import matplotlib
import numpy as np
import pytest
from made_up import faults_of, made_up_cube, texts_of

import vsense
from vsense.report.style import ESTIMATE, palette

SEEDS = {"record.seed": [0, 1, 2]}


def data_lines(ax, marker="o"):
    """The points of each line of means."""
    lines = [line for line in ax.lines if line.get_marker() == marker and line.get_markerfacecolor() != "none"]
    return [line.get_xydata().tolist() for line in lines if len(line.get_xydata())]


def sampled_cube(nrmse, **axes):
    cube = made_up_cube(axes | {"draw": list(range(np.shape(nrmse)[-1]))}, nrmse)
    cube.attrs["axis_notes"] = json.dumps({"draw": {"sampled": True}})
    return cube


def test_no_line_crosses_a_case_that_cannot_work():
    status = ["ok", "ok", "diverged", "ok"]
    figure = vsense.draw(made_up_cube({"gain": [1, 2, 3, 4]}, [0.1, 0.2, np.nan, 0.4], status=status), "lines")
    assert data_lines(figure.axes[0]) == [[[1, 0.1], [2, 0.2]], [[4, 0.4]]]
    assert "cannot work" in texts_of(figure)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("gains", [[1, 2], ["low", "high"]])
def test_every_panel_has_arithmetic_means_and_deviations(gains, log):
    errors = np.array([[[1, 2, 9], [10, np.nan, 30]], [[100, 200, 900], [4, 5, 12]]])
    cube = made_up_cube({"panel": [1, 2], "line": [1], "gain": gains} | SEEDS, errors[:, None], random=SEEDS)
    figure = vsense.draw(cube, "lines", x="gain", hue="line", log=log)
    score = int(gains == [1, 2])  # Beside names, the score runs across.
    for ax, draws in zip(figure.axes, errors, strict=True):
        means = np.nanmean(draws, axis=1)
        deviations = np.nanstd(draws, axis=1, ddof=1)
        np.testing.assert_allclose(np.array(data_lines(ax))[0, :, score], means)
        bars = np.array(ax.collections[0].get_segments())[..., score]
        np.testing.assert_allclose(bars, np.transpose([means - deviations, means + deviations]))
        low, high = (ax.get_xlim, ax.get_ylim)[score]()
        assert low < 4
        assert high > 800


@pytest.mark.parametrize("kind", ["heatmap", "lines"])
def test_a_panel_in_which_nothing_works_stands_beside_the_others(kind):
    errors = np.array([np.full((2, 2), np.nan), [[1e-3, 1e-1], [1, np.inf]]]).transpose(1, 2, 0)
    status = np.where(np.isnan(errors), "diverged", "ok")
    figure = vsense.draw(made_up_cube({"a": [1, 2], "b": [1, 2], "c": [1, 2]}, errors, status=status), kind)
    assert {"diverged", "cannot work"} & {*texts_of(figure)}
    assert faults_of(figure) == []


def test_each_number_of_a_heatmap_stands_in_its_own_cell():
    cube = made_up_cube({"down": [1, 2], "across": [1, 2, 3]}, [[np.nan, 0.2, 1e-16], [0.4, 0.5, 0.3]])
    ax = vsense.draw(cube, "heatmap", limit=0.45).axes[0]
    numbers = {text.get_position(): text.get_text() for text in ax.texts}
    assert numbers == {(1.5, 0.5): "0.2", (2.5, 0.5): "1e-16", (0.5, 1.5): "0.4", (1.5, 1.5): "0.5", (2.5, 1.5): "0.3"}
    assert [text.get_text() for text in ax.texts if text.get_bbox_patch()] == ["0.5"]
    assert not ax.yaxis_inverted()


def test_lines_of_a_damage_show_the_reference_s():
    cube = made_up_cube({"a": [1, 2]}, [0.1, 0.2])
    cube = cube.assign(damage=cube["nrmse"], reference_damage=3 * cube["nrmse"])
    (ax,) = vsense.draw(cube, "lines", score="damage").axes
    (dashed,) = [line for line in ax.lines if line.get_linestyle() == "--"]
    assert dashed.get_ydata() == pytest.approx([0.3, 0.6])


def test_a_distribution_counts_cases_without_a_score_and_zeros():
    errors = [[100.0, np.nan, 0.0, 1.0], [np.nan] * 4]
    (ax,) = vsense.draw(sampled_cube(errors, gain=[1, 2]), "distribution").axes
    assert ax.get_xscale() == "log"
    assert ax.lines[0].get_xydata()[1:].tolist() == [[0, 0.25], [1, 0.5], [100, 0.75]]


@pytest.mark.parametrize("keys", [{"kind": "heatmap"}, {"kind": "lines", "x": "gain"}])
def test_names_stay_text(keys):
    names = ["_hidden one", r"$\bad$"]
    shown = texts_of(vsense.draw(made_up_cube({"name": names, "gain": [1, 2]}, [[1, 2], [3, 4]]), **keys))
    assert {"_hidden one", r"\$\bad\$"} <= {*shown}


def test_drawing_leaves_the_users_settings_alone():
    before = dict(matplotlib.rcParams.copy())
    vsense.draw(made_up_cube({"a": [1, 2], "b": [1, 2]}, 0.1), "heatmap")
    assert dict(matplotlib.rcParams.copy()) == before


@pytest.mark.parametrize("count", [2, 8, 9, 40])
def test_no_two_lines_have_one_colour(count):
    assert len(set(palette(count))) == count
    assert palette(2)[1] == ESTIMATE.lower()
