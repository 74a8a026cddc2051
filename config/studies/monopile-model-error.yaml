title: The monopile under model errors
question: How far do errors in E, density and damping move the estimates from those of the exact model, if the filter allows for them?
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
model_uncertainty: {}       # the filter runs twice, and folds an error of the true size into its noise
baseline: {model_error: {}, model_uncertainty: []}
score_from: 10.0
sweep:                      # the signs are those of the thesis's code
  model_error.youngs_modulus:
    keys: [model_error.youngs_modulus, model_uncertainty.youngs_modulus]
    values: [0.01, 0.05, 0.1, 0.2, 0.5, 0.8]
  model_error.density:
    keys: [model_error.density, model_uncertainty.density]
    values: [-0.01, -0.05, -0.1, -0.2, -0.5, -0.8]
  model_error.damping:
    keys: [model_error.damping, model_uncertainty.damping]
    values: [0.0, 0.2]
report:
  - {kind: heatmap, score: deviation, title: Deviation from the exact model's estimate}
  - {kind: table, name: table-2.1, title: Over the peak, scores: [relative_deviation], target: tip, columns: model_error.density}
  - {kind: table, name: table-2.2, title: Over the peak, scores: [relative_deviation], target: thrust, columns: model_error.density}
  - {kind: table, title: Errors of every case, scores: [nrmse, deviation, relative_deviation]}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own three modes and hold, but for the stated errors. The thesis used records from Fedem, which are not available.
    stand_in: true
    claims:
      - says: An error of 20 % in damping hardly changes the deviations.
        views: table-2.1
        note: Here the model itself is wrong. In the thesis the errors enter the covariances alone; monopile-appendix-errors tests its Tables 2.1 and 2.2.
        tests:
          - {what: Deviation over that without it, variable: deviation, select: {model_error.damping: 0.2}, over: {select: {model_error.damping: 0.0}},
             near: 1, within: 0.1}
    findings:
      - {what: "Table 2.1, column 1 %", printed: "1.82e-4, 4.81e-4, 6.11e-4, 6.79e-4, 7.14e-4, 7.22e-4", variable: relative_deviation, target: tip,
         select: &column {model_error.density: -0.01, model_error.damping: 0.0}}
      - {what: "Table 2.1, all cells", printed: 1.82e-4 to 7.22e-4, variable: relative_deviation, target: tip, reduce: range,
         select: {model_error.damping: 0.0}}
      - {what: "Table 2.1, all cells with 20 % in damping", printed: much the same, variable: relative_deviation, target: tip, reduce: range,
         select: {model_error.damping: 0.2}}
      - {what: "Table 2.2, column 1 %", printed: "0.088, 0.232, 0.295, 0.329, 0.345, 0.351", variable: relative_deviation, target: thrust, select: *column}
      - {what: "Table 2.2, all cells", printed: 0.088 to 1.87, variable: relative_deviation, target: thrust, reduce: range}
