import numpy as np
import pytest
from helpers import case, jacobian, observe, scores
from scipy.signal import butter, sosfilt

import vsense
from vsense.statespace.model import Coupling
from vsense.tuning import posterior
from vsense.tuning.load_process import LoadProcess, with_values
from vsense.tuning.modes import frequency_ratios
from vsense.tuning.priors import Prior
from vsense.tuning.random_walk import representative_pieces
from vsense.tuning.whittle import Likelihood

MATERN = {"inputs.force.signal": {"kind": "matern", "std": 30.0, "time_scale": 0.4}, "record.hold": "first"}
TUNED = MATERN | {"estimator": {"kind": "latent_force"}, "record.duration": 60.0}
LOADS = [
    LoadProcess(smoothness="1/2", std=2.0, time_scale=0.5),
    LoadProcess(smoothness="5/2", std=2.0, time_scale=0.5, rough_std=0.3, rough_time_scale=0.05),
    LoadProcess("band_pass", std=2.0, frequency=0.7, bandwidth=0.4),
    LoadProcess(std=2.0, fundamental=0.6, harmonics=2, harmonic_std=1.5, harmonic_time_scale=4.0),
]
FREQUENCIES = np.array([-3.0, 0.05, 0.6, 0.75, 1.21, 9.0])


@pytest.mark.parametrize("load", LOADS)
def test_a_load_s_spectrum_is_that_of_its_state_space_form(load):
    process = load.state_space()
    shifted = 2j * np.pi * FREQUENCIES[:, None, None] * np.eye(len(process.dynamics)) - process.dynamics
    response = process.output @ np.linalg.inv(shifted)
    expected = (response @ process.intensity @ response.conj().swapaxes(1, 2)).real.ravel()
    np.testing.assert_allclose(load.density(FREQUENCIES)[0], expected, rtol=1e-7)


@pytest.mark.parametrize("load", LOADS)
def test_a_spectrum_s_derivatives_match_differences(load):
    values = np.array([getattr(load, key) for key in load.spectral_keys])
    differences = jacobian(lambda trial: with_values([load], trial)[0].density(FREQUENCIES, 20.0)[0], values) * values
    np.testing.assert_allclose(np.transpose(load.density(FREQUENCIES, 20.0)[1]), differences, rtol=1e-5, atol=1e-9)


def as_measured(changes):
    """A simulated record with only the unknown force, which the estimator takes for a real structure's."""
    accelerometers = {"sensors.gauge": {"kind": "acceleration", "at": 1, "noise_ratio": 0.02}}
    rough = {"inputs.force.signal": {"kind": "matern", "std": 30.0, "time_scale": 0.02}, "disturbances": {}}
    model, samples = observe(case("example", TUNED | accelerometers | rough | changes))
    read = model.shapes.modes * (model.shapes.derivative == 2)[:, None]
    return model.changed(modal_forces=Coupling(np.eye(6, 3, -3), read[:2], read[2:])), samples


def test_the_likelihood_s_gradient_matches_differences():
    model, samples = as_measured({"record.duration": 10.0})
    tuner = posterior.LoadTuner(model, [Prior(rough_std={})], samples.sensors, tune_modes=True)
    likelihood = Likelihood(tuner.data, posterior._fixed_spectrum(model, tuner.data.frequencies), tuner._sources)
    values = np.array([20.0, 0.05, 3.0, 0.05, 0.1, 0.04, *(prior.median for prior in tuner.modes.hyperpriors())])
    gradient, information = likelihood.at(values)[1]()
    differences = jacobian(lambda trial: likelihood.at(trial)[0], values, step=1e-6) * values
    np.testing.assert_allclose(gradient, differences, rtol=1e-4, atol=1e-3)
    assert np.linalg.eigvalsh(information).min() > -1e-6


def test_the_default_priors_reach_the_tuning():
    model, samples = as_measured({"record.duration": 10.0})

    def rough_std(**default_priors):
        estimator = vsense.LatentForce(default_priors=default_priors).first_guess(model, samples.sensors)
        (prior,) = estimator.priors.values()
        return prior.rough_std

    assert rough_std(rough_share=0.2) == pytest.approx(6 * rough_std())


def test_wrong_natural_frequencies_are_found_and_right_ones_are_left():
    def hertz(model):
        return np.sqrt(-model.states.state[3:, :3].diagonal()) / (2 * np.pi)

    right, samples = as_measured({})
    assert vsense.LatentForce().estimate(right, samples.sensors).fitted.model.states is right.states
    wrong, _ = as_measured({"model_error.frequencies": [0.08, -0.1, 0.12]})
    tuned = vsense.LatentForce().estimate(wrong, samples.sensors)
    assert hertz(tuned.fitted.model) == pytest.approx(hertz(right), rel=0.005)
    kept = vsense.LatentForce(tune_modes=False).estimate(wrong, samples.sensors)
    assert kept.fitted.model.states is wrong.states
    assert kept.mismatch > 2 * tuned.mismatch


@pytest.mark.parametrize("error", [-0.5, 1.0])
def test_a_stiffness_that_is_wrong_by_half_is_found(error):
    right, samples = as_measured({"record.duration": 30.0})
    wrong, _ = as_measured({"record.duration": 30.0, "model_error.stiffness": error})
    tuned = vsense.LatentForce().estimate(wrong, samples.sensors).fitted.model
    assert frequency_ratios(right, tuned) == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"sensors.gauge.gaps": [[5.0, 35.0]], "sensors.accel.gaps": [[40.0, 45.0]]},
        {"inputs.push": {"kind": "force", "at": 1, "known": True, "signal": {"kind": "white", "std": 500.0}}},
        {"record.dt": 0.1, "record.duration": 400.0},
    ],
    ids=["plain", "gaps", "known input", "modes above half the sampling rate"],
)
def test_tuning_comes_within_a_few_units_of_the_true_load_s_likelihood(changes):
    model, samples = observe(case("example", TUNED | changes))
    tuned = vsense.LatentForce(exact_model=True).estimate(model, samples.sensors, samples.known)
    true = vsense.LatentForce(input_std=30.0, time_scale=0.4, hold="first")
    assert tuned.log_likelihood > true.estimate(model, samples.sensors, samples.known).log_likelihood - 5


def test_the_fitted_estimator_repeats_the_estimate():
    model, samples = as_measured({"record.duration": 10.0})
    first = vsense.LatentForce(unnamed_loads=False).estimate(model, samples.sensors)
    again = first.fitted.estimator.estimate(first.fitted.model, samples.sensors)
    assert not again.tuned
    np.testing.assert_array_equal([again.mean, again.std], [first.mean, first.std])


def test_some_inputs_may_be_fixed_or_bounded_and_others_left_open():
    second = {"inputs.other": {"kind": "force", "at": 1, "signal": {"kind": "matern", "std": 5.0, "time_scale": 1.0}}}
    stated = {"estimator.input_std": {"other": 4.0}, "estimator.priors": {"other": {"time_scale": {"between": [3, 9]}}}}
    found = scores(case("example", TUNED | second | stated))
    assert found["tuned_input_std"]["other"] == 4.0
    assert found["tuned_time_scale"]["other"] == pytest.approx(3.0)
    assert found["tuned_input_std"]["force"] == pytest.approx(30, rel=0.25)


def test_a_band_pass_load_is_found_at_its_frequency_and_width():
    """The load is white noise through scipy's band-pass filter twice, and the sensor reads it directly."""
    random = np.random.default_rng(0)
    once = butter(1, [0.1, 0.16], "bandpass", fs=20, output="sos")
    load = sosfilt(np.vstack([once, once]), random.standard_normal(60_000))
    model = vsense.Model.from_arrays(-1, 0, 0, 1, dt=0.05, measurement_covariance=1e-4, continuous=True)
    estimator = vsense.LatentForce(priors={"0": {"process": "band_pass"}})
    tuned = estimator.estimate(model, load + 0.01 * random.standard_normal(len(load))).tuned
    peak = np.sqrt(0.1 * 0.16)
    assert tuned["frequency"] == pytest.approx(peak, rel=0.05)
    assert tuned["bandwidth"] == pytest.approx(0.06 / peak, rel=0.15)
    assert tuned["input_std"] == pytest.approx(load.std(), rel=0.1)


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        ({"priors": {"forse": {}}}, "did you mean 'force'"),
        ({"input_std": {"forse": 1.0}}, "did you mean 'force'"),
        ({"priors": {"force": {"frequency": 1.0}}}, "does not apply to the process matern"),
        ({"priors": {"force": {"std": {"between": [2, 1]}}}}, "lower bound"),
        ({"priors": {"force": {"std": {"about": 5.0, "between": [1, 2]}}}}, "outside"),
    ],
)
def test_priors_that_make_no_sense_are_refused(estimator, message):
    with pytest.raises(ValueError, match=message):
        case("example", {"estimator": {"kind": "latent_force", **estimator}})


def test_the_pieces_of_a_long_record_hold_its_one_storm():
    y = np.random.default_rng(0).standard_normal((2_000_000, 1))
    y[1_730_000:1_735_000] *= 100
    pieces = representative_pieces(y)
    assert sum(len(y[rows]) for rows, _ in pieces) <= 400_000
    assert sum(weight * np.sum(y[rows] ** 2) for rows, weight in pieces) == pytest.approx(np.sum(y**2), rel=0.15)
