"""Heatmaps, lines and tables of made-up scores, and how they treat cases with warnings."""

import csv
import re

import numpy as np
import pytest
from made_up import faults_of, made_up_cube, texts_of

import vsense
from vsense.report.base import Output, View
from vsense.report.page import write_page
from vsense.report.scores import span

AXES = {"record.dt": [1e-3, 2e-3], "estimator": ["dual", "latent_force"]}
DOUBT = "the sensor <top> is reversed"


@pytest.fixture
def cube():
    """Its lowest error has a warning."""
    warnings = [[f"{DOUBT}\nanother doubt", ""], ["", ""]]
    rmse = [[2e6, 4e6], [6e6, 8e6]]
    return made_up_cube(
        AXES, [[0.1, 0.2], [0.3, 0.4]], units={"record.dt": "s"}, targets={"base": "N m"}, warnings=warnings, rmse=rmse
    )


def written(cube, folder, **keys):
    view = View.parse(keys)
    output = Output(folder, view.stem)
    view.write(view.selected(cube), output)
    return output


@pytest.mark.parametrize(
    ("values", "ends"),
    [
        ([1e-15, 0.01, 0.1, 1.0], (0.01, 1.0, True)),
        ([0.0, 0.1, 0.2], (0.0, 0.2, False)),
        ([3.0, 20.0, 300.0, 2e12], (3.0, 300.0, True)),
        ([-1.0, 1e-15, 2.0, np.nan], (-1.0, 2.0, False)),
        ([1.0, 1.0 + 1e-15], (0.9, 1.1, False)),
        ([1e15, 1e22, 1e31], (1e15, 1e31, True)),
        ([np.nan], (0.0, 1.0, False)),
    ],
)
def test_round_off_does_not_decide_a_scale(values, ends):
    assert span(values) == pytest.approx(ends)


def test_a_heatmap_marks_the_flagged_case_and_frames_another(cube):
    figure = vsense.draw(cube, "heatmap", score="rmse")
    assert {"RMS error (MN m)", "Time step (ms)", "latent force", "8", "has warnings"} <= {*texts_of(figure)}
    corner, frame = (patch.get_path().get_extents() for patch in figure.axes[0].patches)
    assert corner.max.tolist() == [1, 1]
    assert frame.min.tolist() == [1, 0]


def test_a_number_on_hatching_has_a_plain_backing(cube):
    numbers = vsense.draw(cube, "heatmap", limit=0.25).axes[0].texts
    assert [text.get_text() for text in numbers if text.get_bbox_patch()] == ["0.3", "0.4"]


@pytest.mark.parametrize(("axis", "line_style"), [("record.seed", "None"), ("record.dt", "-")])
def test_one_axis_gets_no_heatmap_and_seeds_no_line(axis, line_style):
    cube = made_up_cube({axis: [1, 2, 3]}, [0.1, 0.3, 0.2], random=["record.seed"])
    (ax,) = vsense.draw(cube, "heatmap").axes
    assert ax.lines[0].get_linestyle() == line_style
    assert ax.lines[0].get_ydata().tolist() == [0.1, 0.3, 0.2]


def test_csv_is_for_programs_and_the_other_formats_for_people(cube, tmp_path):
    written(cube, tmp_path, kind="table", scores=["rmse"])
    header, first, *_ = csv.reader((tmp_path / "tables/table.csv").read_text().splitlines())
    assert header == ["record.dt (s)", "estimator", "target", "unit", "rmse", "status", "warnings"]
    assert first == ["0.001", "dual", "base", "N m", "2000000.0", "ok", f"{DOUBT} | another doubt"]
    markdown = (tmp_path / "tables/table.md").read_text()
    assert "| Time step (ms) | Estimator | Target | RMS error (MN m) | Status |" in markdown
    assert "| 1 | dual | Base | 2 † | flagged |\n| 1 | latent force | Base | 4 | ok |" in markdown
    assert r"2 \dag{}" in (tmp_path / "tables/table.tex").read_text()

    written(cube.drop_vars("warnings"), tmp_path, kind="table", scores=["rmse"])
    assert (tmp_path / "tables/table.csv").read_text().splitlines()[0].endswith(",status")


def test_a_grid_of_squares(cube, tmp_path):
    (entry,) = written(cube, tmp_path, kind="table", scores=["rmse"], columns="estimator", power=2).entries
    assert "((MN m)²)" in entry["title"]
    assert entry["table"]["rows"] == [["1", "4 †", "16"], ["2", "36", "64"]]


def test_the_page_opens_with_the_recommendation_the_warnings_and_then_the_summary(cube, tmp_path):
    output = written(cube, tmp_path, kind="table")
    output.say("The life is <long>.")
    write_page(cube, tmp_path, {}, output.entries, "")
    page = (tmp_path / "report.html").read_text()
    assert re.findall("<h2>(.*)</h2>", page)[:3] == ["Recommendation", "Warnings", "Summary"]
    assert page.index("the sensor &lt;top&gt; is reversed") < page.index("The life is &lt;long&gt;.")


def test_a_part_of_a_cube_and_a_table_can_be_drawn(cube):
    part = cube.sel({"estimator": "dual", "target": "base"})
    assert "Estimator: dual" in texts_of(vsense.draw(part, "lines"))
    assert "0.1 †" in texts_of(vsense.draw(cube, "table", select={"record.dt": np.float64(1e-3)}))
    with pytest.raises(vsense.InputError, match=r"score: .*did you mean 'nrmse'"):
        vsense.draw(cube, "lines", score="nrms")
    with pytest.raises(vsense.InputError, match="lost its axis 'estimator'"):
        vsense.draw(cube[["nrmse"]].mean("estimator", keep_attrs=True), "lines")


@pytest.mark.parametrize("kind", ["heatmap", "lines", "table"])
def test_a_study_in_which_nothing_works_says_why(kind):
    cube = made_up_cube({"a": ["one", "two"], "b": [1, 2]}, np.nan, status="diverged: at once")
    figure = vsense.draw(cube, kind)
    assert {"diverged", "cannot work"} & {*texts_of(figure)}
    assert faults_of(figure) == []


def test_a_ring_is_selected_by_its_name():
    ring = {f"weld_{heading:03}": {"kind": "stress", "group": "weld", "heading": heading} for heading in (0, 180)}
    cube = made_up_cube(AXES, 0.1, targets=dict.fromkeys(["tip", *ring], "Pa"), study={"targets": ring})
    shown = texts_of(vsense.draw(cube, "table", target="weld"))
    assert {"Weld stress at 0°", "Weld stress at 180°"} <= {*shown}
    assert "Tip" not in shown
