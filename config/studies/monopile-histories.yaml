title: The monopile's records and estimates
question: What do the thesis's two sensors read, and what do small model errors do to the estimates?
expected_warnings: with R = 0.1, as in the appendix, the filter expects an error larger than the motion.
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
score_from: 10.0
sweep:
  model:
    variants:
      exact: {}
      with errors: {model_error: &error {youngs_modulus: 0.05, density: -0.01, damping: 0.1}, model_uncertainty: *error}
  noise:
    variants:
      that of one mass: {}  # the text gives none for the monopile, so this is our reading
      as in the appendix: {sensors.*.noise: 0.0, sensors.*.assumed_noise: 0.316228}   # none is added, and R = 0.1
keep: [histories, fits]
report:
  - {kind: fit, name: fig-2.3, title: The displacement at 97 m, note: Simulated in turbulent wind, sensor: [gauge],
     select: &exact {model: exact, noise: as in the appendix}}
  - {kind: fit, name: fig-2.4, title: The acceleration at 64 m, note: Simulated in turbulent wind, sensor: [accel], select: *exact}
  - {kind: history, name: fig-2.8, title: Estimates with model errors, note: &clean "As in the appendix, the readings have no noise, but R = 0.1 makes the band wide",
     window: [10, 100],
     select: &wrong {model: with errors, noise: as in the appendix}}
  - {kind: history, name: fig-13, title: Estimates with the exact model, note: *clean, window: [10, 100], select: *exact}
  - {kind: history, name: fig-14, title: What the model errors change, note: The estimate with the errors minus that without, window: [10, 100],
     against: {model: exact}, select: {noise: as in the appendix}}
  - {kind: table, title: Errors of every case}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own three modes and hold, but for the stated errors. The thesis used records from Fedem, which are not available.
    stand_in: true
    illustrations: [Fig. 2.3, Fig. 2.4]
    claims:
      - labels: [Fig. 2.8, Fig. 13]
        says: The tip's displacement and the thrust are followed, with and without model errors.
        headline: The monopile's tip and thrust
        views: [fig-2.8, fig-13]
        note: The thrust's limit is weak, and asks only that the estimate beat a constant. With the appendix's readings, which have no noise. With noise the thrust drowns, since the accelerometer at 64 m has an unstable zero.
        tests:
          - {what: Tip nrmse, target: tip, select: {noise: as in the appendix}, below: 0.15}
          - {what: Thrust nrmse, target: thrust, select: {noise: as in the appendix}, below: 1}
      - labels: Fig. 14
        says: Model errors hardly change the displacement's estimate.
        views: fig-14
        tests:
          - {what: RMS change over the largest displacement, variable: estimate, target: tip, statistic: rms, window: [10, 100], select: *wrong, minus: {model: exact},
             over: {statistic: peak, minus: {}}, below: 0.01}
