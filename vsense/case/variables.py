"""What a cube can hold for each case. This table is the source of its attributes and of their documentation."""

from typing import NamedTuple


class Variable(NamedTuple):
    dims: tuple[str, ...]
    title: str
    unit: str
    """`{}` stands for the target's unit."""
    meaning: str


def _group(dims: tuple[str, ...], **rows: tuple[str, str, str]) -> dict[str, Variable]:
    return {name: Variable(dims, *row) for name, row in rows.items()}


SCORES = _group(
    ("target",),
    rmse=("RMS error", "{}", "Root-mean-square error against the reference; NaN without one."),
    nrmse=("Normalised RMS error", "1", "`rmse` over the reference's standard deviation."),
    mse=("Mean square error", "({})^2", "The square of `rmse`, for averaging over seeds."),
    predicted_std=("Predicted standard deviation", "{}", "The estimator's own, as a root mean square over time."),
    predicted_nrmse=(
        "Predicted normalised error",
        "1",
        "The `nrmse` to expect, from the sensors alone: `predicted_std` over the estimate's standard deviation. If the "
        "band has no `band_mismatch` in it, times the root of an `innovation_size` above 1.",
    ),
    steady_std=("Steady standard deviation", "{}", "The same in the steady state, from the Riccati equation."),
    coverage=("Share inside the 95 % band", "1", "Of the reference's samples; 0.95 if the band is honest."),
    correlation=("Correlation", "1", "Pearson's, with the reference."),
    lag=("Lag", "s", "How late the estimate is, from the peak of the cross-correlation."),
    peak_error=("Peak error", "1", "The largest magnitude over the reference's, minus one."),
    deviation=("Deviation from the baseline", "{}", "RMS difference from the estimate of the `baseline` case."),
    relative_deviation=(
        "Relative deviation",
        "1",
        "`deviation` over the largest magnitude of the baseline's estimate.",
    ),
    final_value=("Final value", "{}", "A parameter's estimate at the record's end."),
    final_error=("Final relative error", "1", "The magnitude of that estimate's relative error."),
    **{"del": ("Damage-equivalent load", "{}", "The estimate's, as a range. NaN if it has a gap.")},
    del_low=("Damage-equivalent load, at least", "{}", "The lower end of its 95 % interval, from the sensors alone."),
    del_high=("Damage-equivalent load, at most", "{}", "The upper end."),
    reference_del=("Reference's damage-equivalent load", "{}", "As `del`."),
    del_error=("Error of the damage-equivalent load", "1", "`del` over `reference_del`, minus one."),
    damage=("Damage", "1", "Miner's sum of the estimate on `fatigue.curve`."),
    reference_damage=("Reference's damage", "1", "Likewise."),
    tuned_input_step_std=("Tuned input step", "{}", "What the estimator chose, for each input."),
    tuned_input_std=("Tuned input size", "{}", "The standard deviation of the input's process, as tuned."),
    tuned_time_scale=("Tuned time scale", "s", "The correlation time of the input's process, as tuned."),
    tuned_harmonic_std=("Tuned harmonic size", "{}", "The size of the input's first harmonic, as tuned."),
    tuned_harmonic_time_scale=("Tuned harmonic time scale", "s", "How long the input's harmonics keep their phase."),
    tuned_frequency=("Tuned peak frequency", "Hz", "The peak of a band-pass input, as tuned."),
    tuned_bandwidth=("Tuned bandwidth", "1", "The width of a band-pass input over its peak frequency, as tuned."),
    tuned_mean_std=("Tuned size of the mean", "{}", "The prior deviation of the input's mean, as tuned."),
    foundation_uncertainty=(
        "Uncertainty from the foundation and the priors",
        "1",
        "Of a turbine: the relative standard deviation of the stress ranges that is common to all its files.",
    ),
) | _group(
    (),
    soil_factor=("Soil factor", "1", "The fitted stiffness of a turbine's soil, over the stated or calibrated one."),
    foundation_period=("Foundation's period", "1", "From 1. Each lasting change, such as scour, begins another."),
    innovation_size=(
        "Normalised innovation size",
        "1",
        "Mean square of the whitened innovations; 1 if the model is right.",
    ),
    sensor_disagreement=(
        "Sensor disagreement",
        "1",
        "The worst sensor's misfit to the others through the model, over its tolerance: below 1 in a sound record, "
        "and about 2 to 20 with a faulty sensor. Of measured records only.",
    ),
    whiteness=("Innovation whiteness", "1", "Ljung-Box p-value over 20 lags; near 0 if the model misses something."),
    observable=("Observable", "1", "1 if every mode shows in some sensor, else 0."),
    controllable=("Controllable", "1", "1 if the inputs excite every mode, else 0."),
    invertible=("Directly invertible", "1", "1 if the sensors determine the inputs within the step, else 0."),
    feedthrough=("Direct feedthrough", "1", "The largest magnitude in J, in SI units of a sensor per input."),
    detectable=("Detectable", "1", "1 if every lasting motion shows, a constant input included, else 0."),
    largest_zero=("Largest transmission zero", "1", "Its modulus in the z-plane; 0 without zeros, unstable above 1."),
    shared_model=("Shared model", "1", "1 if the truth was simulated with the estimator's own model, else 0."),
    placement_error=(
        "Placement error",
        "1",
        "What a placement predicts: the RMS of the objective's `nrmse`, under its model error and unnamed loads. With "
        "`steady_state`, the root of the objective's summed relative variances.",
    ),
    stated_loads_error=("Placement error under the stated loads", "1", "The same without unnamed loads."),
    even_error=("Error of even spacing", "1", "As `placement_error`, for as many evenly spaced sensors."),
    random_error=("Error of random sets", "1", "As `placement_error`: the median over random sets of as many."),
    random_beaten=("Random sets that are no better", "1", "Their share, by that error."),
    pbh_condition=(
        "PBH condition number",
        "1",
        "At 0 Hz and one instant, with rows and columns of unit length; of the pool if no layout works.",
    ),
    pbh_condition_unscaled=("Unscaled PBH condition number", "1", "The same matrix in SI units, as Cottone has it."),
    layout_cost=("Cost", "1", "Of the chosen sensors, and of those that state a `cost`."),
    pool_size=("Pool size", "1", "How many candidates passed the screening."),
    replay_error=("Replay error", "1", "The worst sensor's normalised RMS error under the estimated loads."),
    proportional_error=("Error of proportional loads", "1", "The same under the true loads times `load_factor`."),
    band_mismatch=("Model error in the band", "1", "The share of each signal that the band adds for the model."),
    tuned_mode_shift=("Tuned shift of the modes", "1", "The largest share by which tuning moved a natural frequency."),
    scada_fit=("Fit of the SCADA log", "1", "The share of a tower's slow motion that the logged thrust explains."),
    scada_gain=("Gain of the gusts", "1", "The tower's slow motion over what the logged thrust predicts."),
    file_clock_lag=("File's further lag", "s", "What the file's own gusts say is to be added to `clock_lag`."),
    file_yaw_offset=("File's further yaw offset", "deg", "Likewise, for `yaw_offset`."),
    clock_lag=("Clock's lag", "s", "How far the SCADA's clock is taken to be ahead: as stated, or as all files show."),
    yaw_offset=("Yaw's offset", "deg", "By how much the logged yaw is taken to be too large, likewise."),
    learnt_files=("Files learnt from", "1", "How many files of turbines with gauges gave the priors or corrections."),
    thrust_factor=("Thrust factor", "1", "The rotor's, as used by a turbine that learns from those with gauges."),
    thrust_offset=("Thrust offset", "N", "Likewise."),
    shear_exponent=("Shear exponent", "1", "Likewise."),
    idling_drag_area=("Idling drag area", "m2", "Likewise."),
    slowest_pole=("Slowest estimator pole", "1", "The largest modulus among the steady filter's poles."),
)
FREQUENCIES = _group(
    ("tower_mode",),
    measured_frequency=("Measured frequency", "Hz", "A turbine's, side to side, in this file; NaN if it shows none."),
    measured_frequency_std=("Scatter of the measured frequency", "Hz", "Its standard deviation."),
    pooled_frequency=("Pooled frequency", "Hz", "That of the file's period. It is kept until the fit really moves."),
    stated_frequency=("Stated model's frequency", "Hz", "On the foundation as the study gives it."),
    model_frequency=("Model's frequency", "Hz", "As the estimate used it, after any fit of the soil."),
)
HISTORIES = _group(
    ("target", "sample"),
    estimate=("Estimate", "{}", "The history."),
    std=("Standard deviation", "{}", "The estimator's own, at each sample."),
    reference=("Reference", "{}", "The truth, or the held-out channel."),
) | _group(("sample",), time=("Time", "s", "From the start of the record."))
FITS = _group(
    ("fit_sensor", "sample"),
    fit_reading=("Reading", "sensor unit", "What the sensor read, as the estimator got it."),
    fit_estimate=("Fit", "sensor unit", "The estimate of what the sensor would read without noise."),
    fit_std=("Standard deviation of the fit", "sensor unit", "The estimator's own, at each sample."),
    fit_signal=("Noise-free signal", "sensor unit", "The sensor's true signal in a simulated record."),
)
EXCERPT_SAMPLES = 1000
"""The length of the history that a campaign keeps of each file."""
KEPT_MODAL_STATES = 6
"""How many modes' coordinates are kept."""
STATES = _group(
    ("modal_state", "sample"),
    modal_estimate=(
        "Modal state",
        "kg^0.5 m or kg^0.5 m/s",
        "The estimated displacement and velocity of the model's first six modes, which have unit modal mass.",
    ),
    modal_std=("Standard deviation of the modal state", "kg^0.5 m or kg^0.5 m/s", "The estimator's own."),
    modal_reference=("True modal state", "kg^0.5 m or kg^0.5 m/s", "The simulated motion in the model's modes."),
)
SKETCH_PARTS = (
    *("tube", "rigid_link", "mass", "spring", "damper", "clamp", "pin", "soil", "water", "bearing", "blade"),
    "distributed_load",
)
"""The kinds of a `sketch_detail`. Cubes store their positions here, so add only to the end."""
CURVES = (
    _group(
        ("root", "part"),
        poles=("Poles", "1", "Of the discrete model, as real and imaginary parts."),
        zeros=("Transmission zeros", "1", "From the unknown inputs to the sensors."),
    )
    | _group(("line",), frequency=("Frequency", "Hz", "Where `transfer` is evaluated."))
    | _group(("output", "input", "line"), transfer=("Transfer function", "output/input", "Its magnitude."))
    | _group(
        ("trial",),
        l_curve_step=("Input step", "input", "The values of `input_step_std` that the L-curve tried."),
        l_curve_misfit=("Misfit", "1", "Their mean square innovation, in units of the sensors' noise."),
    )
    | _group(("tuned_sensor",), tuned_noise=("Tuned noise", "sensor unit", "Each sensor's noise, where it was tuned."))
    | _group(("mode",), natural_frequency=("Natural frequency", "Hz", "The first 20 of the estimator's model."))
    | _group(("piece", "corner", "coordinate"), outline=("Outline", "m", "Lines or triangles of the structure."))
    | _group(("shape", "piece", "corner", "coordinate"), mode_shape=("Mode shape", "1", "The first four modes'."))
    | _group(
        ("sketch_part", "sketch_field"),
        sketch_detail=("Detail", "m", "A support, mass or the like: its kind's number, two points and two sizes."),
    )
    | _group(("output", "mode"), mode_reading=("Mode at an output", "output/(kg^0.5 m)", "What it reads of a mode."))
    | _group(("input", "mode"), mode_load=("Modal load", "kg^0.5 m/s2/input", "How a unit input drives a mode."))
    | _group(
        ("marker", "coordinate"),
        marker_position=("Position", "m", "Of each sensor, target and input."),
        marker_direction=("Direction", "1", "Likewise."),
    )
    | _group(
        ("peak",),
        peak_frequency=("Frequency", "Hz", "Of each identified peak."),
        peak_damping=("Damping ratio", "1", "Likewise."),
        peak_kurtosis=("Kurtosis", "1", "Of the motion near the peak: 3 for a mode, 1.5 for a sine."),
        peak_harmonic=("Harmonic", "1", "1 if the peak is taken for a harmonic, else 0."),
        peak_mode=("Model's mode", "1", "The number of the mode that the peak is paired with."),
        frequency_error=("Model's frequency error", "1", "Relative to the peak, before any update."),
        assurance=("Modal assurance", "1", "Between that mode's shape and the peak's."),
    )
    | _group(("bin", "column"), spectrum=("Spectrum", "1", "The frequency in Hz, then the first singular values."))
    | _group(
        ("removal",),
        path_count=("Sensors", "1", "How many are left after each removal of a placement."),
        path_cost=("Cost", "1", "Of those that are not fixed."),
        path_error=("Placement error", "1", "With those."),
    )
    | _group(
        ("tried_set",),
        tried_count=("Sensors", "1", "Each number of sensors that a robust placement tried, without the fixed ones."),
        tried_cost=("Cost", "1", "Of the best set of so many."),
        tried_error=("Placement error", "1", "With that set."),
        tried_even_error=("Error of even spacing", "1", "With as many."),
        tried_random_error=("Error of random sets", "1", "The median, with as many."),
    )
    | _group(("load_sample",), load_time=("Time", "s", "When `load_history` is sampled."))
    | _group(("applied_load", "load_sample"), load_history=("Applied load", "load", "Each load of a simulation."))
    | _group(("weather_line",), weather_frequency=("Frequency", "Hz", "Where `weather_density` is evaluated."))
    | _group(
        ("weather_quantity", "weather_line"),
        weather_density=("Spectral density", "quantity2/Hz", "The one-sided spectrum of a load's wind or sea."),
    )
    | _group((), l_curve_corner=("Corner", "1", "The index of the chosen trial."))
)
CAMPAIGN = _group(
    ("target",),
    campaign_del=("Damage-equivalent load", "{}", "Over all files, with the residual of dated ones carried on."),
    campaign_damage=("Damage", "1", "Likewise. These two lack the files' axis."),
)
CONVENTIONS = "ASTM E1049 rainflow ranges, no bins, no mean correction; the residual counts as half cycles"

KEPT = {"histories": HISTORIES, "curves": CURVES, "fits": FITS, "states": STATES}
"""The variables that each entry of a study's `keep` stands for."""
VARIABLES = SCORES | FREQUENCIES | HISTORIES | FITS | STATES | CURVES
ALWAYS = ("rmse", "nrmse", "predicted_std")
RESERVED = {
    "status",
    "warnings",
    "warning_codes",
    "layout",
    *CAMPAIGN,
    *VARIABLES,
    "unit",
    *(dim for variable in VARIABLES.values() for dim in variable.dims),
}
