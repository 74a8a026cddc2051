"""The views of histories and of the model, on small real cubes."""

import numpy as np
import pytest
from inline import cube_inline
from made_up import faults_of, texts_of
from scipy import signal

import vsense
from vsense.report.views.spectrum import power_density

BARE = {"report": [], "sweep": {}}
OUTPUTS = "estimator.output"


@pytest.fixture(scope="module")
def cubes(tmp_path_factory):
    results = tmp_path_factory.mktemp("results")
    settings = {
        "chain": (
            "example",
            {
                "record.duration": 2.0,
                "estimator": {"kind": "augmented", "input_step_std": 2.0},
                "sweep": {"record.dt": [0.005, 0.01], OUTPUTS: ["predicted", "filtered"]},
                "keep": ["fits", "states", "curves"],
            },
        ),
        "beam": ("beam-impacts", {"record.duration": 0.06, "structure.elements": 8, "keep": ["curves"]}),
        "pile": ("monopile-placement", {"record.duration": 10.0, "score_from": 0.0}),
        "solid": ("cantilever-placement", {"structure.divisions": [1, 1, 6], "record.duration": 0.2}),
        "tuned": (
            "example",
            {
                "record": {"kind": "simulated", "dt": 0.02, "duration": 100.0},
                "inputs.force.signal": {"kind": "white", "std": 5.0},
                "estimator": {"kind": "dual", "tuning": "l_curve"},
                "identification": {},
                "keep": ["curves"],
            },
        ),
    }
    made = {}

    def cube(key):
        if key not in made:
            name, changes = settings[key]
            made[key] = cube_inline(name, BARE | changes, results)
        return made[key]

    return cube


@pytest.mark.parametrize(
    ("key", "kind", "keys", "shown"),
    [
        ("chain", "history", {}, {"Middle displacement (mm)", "95 % band"}),
        (
            "chain",
            "history",
            {"show": "variance", "overlay": OUTPUTS, "target": "force"},
            {"Variance (N²)", "filtered"},
        ),
        ("chain", "history", {"overlay": "record.dt", "highlight": 0.01, "target": "force"}, {"1 other case", "10 ms"}),
        ("chain", "spectrum", {"target": "force"}, {"Power density (N²/Hz)", "reference"}),
        ("chain", "fit", {"sensor": "gauge"}, {"readings", "noise-free signal"}),
        ("chain", "density", {"target": "force", "times": [1, 9], "overlay": OUTPUTS}, {"At 1 s", "At 1.995 s"}),
        ("chain", "states", {"modes": [2]}, {"Mode 2 velocity (√kg m/s)", "truth"}),
        ("chain", "sketch", {}, {"Mass of 8 kg", "support"}),
        ("chain", "poles", {}, {"unit circle"}),
        ("chain", "transfer", {}, {"Magnitude (m/s² per N)"}),
        ("chain", "mode_values", {}, {"Force (input)"}),
        ("beam", "sketch", {}, {"Position (m)", "support"}),
        ("beam", "modes", {}, {"Position (m)"}),
        ("pile", "sketch", {}, {"Height (m)", "Mudline moment"}),
        ("pile", "placement", {}, {"Number of placed sensors"}),
        ("solid", "placement", {}, {"Sensors that are left"}),
        ("solid", "sketch", {}, {"Gauge 1", "support"}),
        ("solid", "modes", {}, {"Mode shapes of the model"}),
        ("tuned", "l_curve", {}, {"Assumed input step (N)"}),
        ("tuned", "peaks", {}, {"mode"}),
    ],
)
def test_a_view_says_what_it_shows_without_a_fault(cubes, key, kind, keys, shown):
    figure = vsense.draw(cubes(key), kind, **keys)
    assert shown <= {*texts_of(figure)}
    assert faults_of(figure) == []


def test_a_density_has_unit_area_and_the_estimates_mean_and_deviation(cubes):
    (ax,) = vsense.draw(cubes("chain"), "density", target="middle", times=[1.0]).axes
    case = cubes("chain").sel(target="middle").isel({"record.dt": 0, OUTPUTS: 0})
    millimetres, density = ax.lines[0].get_data()
    area, mean = (np.trapezoid(density * millimetres**power, millimetres) for power in (0, 1))
    std = np.sqrt(np.trapezoid(density * (millimetres - mean) ** 2, millimetres))
    expected = [1, 1e3 * case["estimate"].values[200], 1e3 * case["std"].values[200]]
    assert [area, mean, std] == pytest.approx(expected, rel=0.01)


def test_every_mode_is_drawn_equally_large(cubes):
    for ax in vsense.draw(cubes("pile"), "modes").axes:
        at_rest, moved = (np.array(lines.get_segments()) for lines in ax.collections)
        assert np.abs(moved - at_rest).max() == pytest.approx(0.1 * np.ptp(at_rest))


def test_an_error_is_drawn_in_the_unit_that_its_axis_names(cubes):
    (ax,) = vsense.draw(cubes("chain"), "history", show="error", target="middle", window=[1, 2]).axes
    case = cubes("chain").sel(target="middle").isel({"record.dt": 0, OUTPUTS: 0})
    error = (case["estimate"] - case["reference"]).values[200:]
    factor = {"Error (µm)": 1e6, "Error (mm)": 1e3}[ax.get_ylabel()]
    np.testing.assert_allclose(ax.lines[0].get_ydata(), factor * error)


@pytest.mark.parametrize("select", [{}, {OUTPUTS: "filtered"}])
def test_the_difference_from_another_case(cubes, select):
    (ax,) = vsense.draw(cubes("chain"), "history", against={OUTPUTS: "predicted"}, target="force", select=select).axes
    predicted, filtered = cubes("chain")["estimate"].sel(target="force").values[0]
    assert ax.get_ylabel() == "Difference (N)"
    np.testing.assert_allclose(ax.lines[0].get_ydata(), filtered - predicted)


def test_an_error_panel_shows_what_the_dashed_reference_hides(cubes):
    cube = cubes("chain")
    history, error = vsense.draw(cube, "history", target="force", overlay=[OUTPUTS], error_panel=True).axes
    reference, first, _ = history.lines
    assert reference.is_dashed()
    assert not first.is_dashed()
    difference = first.get_ydata() - reference.get_ydata()
    assert abs(np.corrcoef(error.lines[0].get_ydata(), difference)[0, 1]) == pytest.approx(1)


def test_a_note_names_only_what_bears_on_the_figure(cubes):
    def words(**keys):
        return " ".join(texts_of(vsense.draw(cubes("chain"), "history", target="force", **keys))).lower()

    assert "estimator's output" in words()
    assert "estimator's output" not in words(show="reference")
    own = words(note="Under a sine")
    assert "under a sine" in own
    assert "estimator's output" not in own


def test_the_best_case_has_no_warnings(cubes):
    cube = cubes("chain")
    errors = cube["nrmse"].mean("target")
    doubted = cube.assign(warnings=cube["warnings"].where(errors == errors.max(), "doubt"))
    notes = [texts_of(vsense.draw(each, "history", cases="best", target="force"))[1] for each in (cube, doubted)]
    assert notes[0] != notes[1]
    assert "a warning" not in notes[1]


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("history", {"overlay": "record.step"}, "overlay: the sweep has no axis"),
        ("history", {"highlight": 3}, "highlight: no overlaid axis"),
        ("history", {"show": "difference"}, "needs `against`"),
        ("history", {"against": {OUTPUTS: "smoothed"}}, "against.estimator.output: the axis has no value"),
        ("history", {"window": [50, 60]}, "nothing to draw"),
        ("spectrum", {"band": [5, 1]}, "band: a band must end above"),
        ("fit", {"sensor": "gage"}, "did you mean 'gauge'"),
    ],
)
def test_bad_keys_are_named(cubes, kind, keys, message):
    with pytest.raises(vsense.InputError, match=message):
        vsense.draw(cubes("chain"), kind, **keys)


def test_the_density_is_welchs_over_the_longest_stretch():
    time = 0.01 * np.arange(2100)
    values = np.random.default_rng(0).normal(3, 1, 2100)
    values[99] = np.nan
    frequency, power = signal.welch(values[100:], 100, nperseg=500)
    np.testing.assert_allclose(power_density(time, values, 7), [frequency[1:], power[1:]])
    untapered = power_density(time, values, 1)
    assert untapered.power.sum() * untapered.frequency[0] == pytest.approx(values[100:].var())
