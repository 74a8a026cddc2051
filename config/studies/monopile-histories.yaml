title: The monopile's records and estimates
question: What do the thesis's two sensors read, and what do small model errors do to the estimates?
structure:
  kind: clamped_beam
  length: 107.6
  section: {diameter: 6.0, thickness: 0.03}   # as the thesis's code has it; its text says 0.06
  density: 8500.0
  tip_mass: 4.0e5
  modes: 3
  static_correction: false
  damping_ratio: [0.0186, 0.0138, 0.0056]
inputs:
  thrust: {kind: force, at: 107.6, signal: {kind: thrust, wind_speed: 8.0}}
disturbances:
  gusts: {kind: force, at: 64.0, std: 100.0}
  surface: {kind: force, at: 20.0, std: 5000.0}
  current: {kind: force, at: 9.0, std: 1000.0}
sensors:
  gauge: {kind: displacement, at: 97.0, noise: 1.0e-3}
  accel: {kind: acceleration, at: 64.0, noise: 1.0e-2}
targets:
  tip: {kind: displacement, at: 107.6}
record: {kind: simulated, dt: 8.0e-4, duration: 100.0, start: static, hold: zero}
estimator: {kind: joint_input_state, hold: zero, start: unknown}
score_from: 10.0
sweep:
  model:
    variants:
      exact: {}
      with errors: {model_error: &error {youngs_modulus: 0.05, density: -0.01, damping: 0.1}, model_uncertainty: *error}
keep: [histories, fits]
report:
  - {kind: fit, name: fig-2.3, title: The displacement at 97 m, sensor: [gauge], select: {model: exact}}
  - {kind: fit, name: fig-2.4, title: The acceleration at 64 m, sensor: [accel], select: {model: exact}}
  - {kind: history, name: fig-2.8, title: Estimates with model errors, window: [10, 100], select: {model: with errors}}
  - {kind: history, name: fig-13, title: Estimates with the exact model, window: [10, 100], select: {model: exact}}
  - {kind: history, name: fig-14, title: What the model errors change, window: [10, 100], against: {model: exact}}
  - {kind: table, title: Errors of both cases}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own three modes and hold, but for the stated errors. The thesis used records from Fedem, which are not available.
    items:
      - {labels: [Fig. 2.3, Fig. 2.4], shows: The records from Fedem in a steady wind, verdict: impossible, views: [fig-2.3, fig-2.4],
         note: The records and the Fedem model are lacking. The files show our simulation in turbulent wind instead.}
      - {labels: [Fig. 2.8, Fig. 13], shows: "The tip's displacement and the thrust, with and without model errors", verdict: differs, views: [fig-2.8, fig-13],
         note: "The displacement is followed, but the thrust drowns in noise. The accelerometer at 64 m has an unstable zero; at the top the thrust's error is a tenth as large. The thesis's text gives no noise for these sensors."}
      - {labels: Fig. 14, shows: Model errors hardly change the displacement's estimate, verdict: reproduced, views: fig-14}
    findings:
      - {what: "Tip nrmse, with the exact model and with errors", printed: good, target: tip}
      - {what: "Thrust nrmse, with the exact model and with errors", printed: trustworthy, target: thrust}
