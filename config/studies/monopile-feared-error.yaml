title: Model errors that enter the covariances only
question: If the model is exact, and the filter only adds a feared error to Q, R and S, how far do its estimates move?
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
estimator: {kind: joint_input_state, exact_model: true, hold: zero, start: unknown}
model_uncertainty: {density: -0.01}
baseline: {model_error: {}, model_uncertainty: []}
score_from: 10.0
sweep:
  model_uncertainty.youngs_modulus: [0.01, 0.05, 0.1, 0.2, 0.5, 0.8]
report:
  - {kind: lines, title: Deviation from the estimate that fears no error, score: relative_deviation, x: model_uncertainty.youngs_modulus}
  - {kind: table, title: Errors of every case, scores: [nrmse, relative_deviation]}
  - kind: published
    source: Million (2018)
    stand_in: true
    truth: simulated with the estimator's own three modes and hold. The thesis used records from Fedem, which are not available.
    assumed: the sensors' noise. As in the thesis's code, the filter's own matrices have no error.
    claims:
      - says: An error that enters the covariances only moves the tip's estimate by less than 0.1 % of its peak, and the thrust's far more.
        own: true
        views: lines-relative_deviation
        note: The deviation keeps growing with the feared error, where Tables 2.1 and 2.2 level off.
        tests:
          - {what: Relative deviation of the tip, variable: relative_deviation, target: tip, trend: rising, below: 1.0e-3}
          - {what: The thrust's over the tip's, variable: relative_deviation, target: thrust, over: {target: tip}, above: 50}
