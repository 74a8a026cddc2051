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
    steady_std=("Steady standard deviation", "{}", "The same in the steady state, from the Riccati equation."),
    coverage=("Share inside the 95 % band", "1", "Of the reference's samples; 0.95 if the band is honest."),
    correlation=("Correlation", "1", "Pearson's, with the reference."),
    lag=("Lag", "s", "How late the estimate is, from the peak of the cross-correlation."),
    peak_error=("Peak error", "1", "The largest magnitude over the reference's, minus one."),
    deviation=("Deviation from the baseline", "{}", "RMS difference from the estimate of the `baseline` case."),
    tuned_input_step_std=("Tuned input step", "{}", "What the estimator chose, for each input."),
    tuned_input_std=("Tuned input size", "{}", "Likewise."),
    tuned_time_scale=("Tuned time scale", "s", "Likewise."),
    tuned_harmonic_std=("Tuned harmonic size", "{}", "Likewise."),
    tuned_harmonic_time_scale=("Tuned harmonic time scale", "s", "Likewise."),
) | _group(
    (),
    innovation_size=(
        "Normalised innovation size",
        "1",
        "Mean square of the whitened innovations; 1 if the model is right.",
    ),
    whiteness=("Innovation whiteness", "1", "Ljung-Box p-value over 20 lags; near 0 if the model misses something."),
    observable=("Observable", "1", "1 if every mode shows in some sensor, else 0."),
    controllable=("Controllable", "1", "1 if the inputs excite every mode, else 0."),
    invertible=("Directly invertible", "1", "1 if the sensors determine the inputs within the step, else 0."),
    detectable=("Detectable", "1", "1 if every lasting motion shows, a constant input included, else 0."),
    largest_zero=("Largest transmission zero", "1", "Its modulus in the z-plane; 0 without zeros, unstable above 1."),
    slowest_pole=("Slowest estimator pole", "1", "The largest modulus among the steady filter's poles."),
)
HISTORIES = _group(
    ("target", "sample"),
    estimate=("Estimate", "{}", "The history."),
    std=("Standard deviation", "{}", "The estimator's own, at each sample."),
    reference=("Reference", "{}", "The truth, or the held-out channel."),
) | _group(("sample",), time=("Time", "s", "From the start of the record."))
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
    | _group((), l_curve_corner=("Corner", "1", "The index of the chosen trial."))
)
VARIABLES = SCORES | HISTORIES | CURVES
ALWAYS = ("rmse", "nrmse", "predicted_std")
RESERVED = {"status", *VARIABLES, "unit", *(dim for variable in VARIABLES.values() for dim in variable.dims)}
