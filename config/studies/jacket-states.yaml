title: The jacket's first modal state
question: How well do the two filters follow the first mode, and how much does the dual filter's tuning matter?
expected_warnings: with the printed process noise the dual filter loses the motion. Under our reading of Q = 1e-7, the Gillijns-De Moor filter expects a large error.
structure:
  kind: jacket
  symmetric: true
  water: {}
  soil_spring: 1.0e9
  calibrate: {frequency: 0.290, parameter: springs}
  damping_ratio: 0.01
  modes: 3
  static_correction: false
truth: {modes: 12, static_correction: true}
loads:
  wind: {kind: force, at: top, signal: {kind: thrust, wind_speed: 12.0, keep_mean: false}}
  sea: {kind: waves, depth: 50.0, wind_speed: 12.0}
inputs:
  force: {kind: force, at: top}     # one equivalent force stands for both
sensors:
  accel: {kind: acceleration, at: top, noise_ratio: 0.05}
  gauge: {kind: displacement, member: tower, at: 34.0, noise_ratio: 0.05}
targets:
  displacement: {kind: displacement, member: leg_1_1, at: 0.0}   # the paper's node 21
record: {kind: simulated, dt: 0.01, duration: 160.0, hold: first}
estimator: {kind: dual, exact_model: true, input_step_std: 3.16e5, start: steady}
score_from: 20.0
sweep:
  model:
    variants:
      exact: {model_noise: {displacement: 3.16e-8, velocity: 3.16e-8, modal: true}}   # Q = 1e-15
      20 % off: {model_error.frequencies: [0.2, 0.2], model_noise: {displacement: 3.16e-4, velocity: 3.16e-4, modal: true}}   # Q = 1e-7
  filter:                   # the dual filter has the paper's variances per step, in N2
    variants:
      dual, 1e11: {}
      dual, 1e13: {estimator.input_step_std: 3.16e6}
      Gillijns-De Moor: {estimator: {kind: joint_input_state, exact_model: true, noise_feedback: false, hold: zero}}
      dual, 1e11, reread: {estimator.kind: "tatsis:RereadDual"}   # our reading of Q and R, in tatsis.py
      dual, 1e13, reread: {estimator.kind: "tatsis:RereadDual", estimator.input_step_std: 3.16e6}
      Gillijns-De Moor, reread: {estimator: {kind: "tatsis:RereadGillijnsDeMoor", exact_model: true, noise_feedback: false, hold: zero}}
keep: [states]
report:
  - {kind: states, name: fig-9, title: The first mode from the exact model, note: With the printed covariances, <<: &first {modes: [1], window: [100, 160],
     overlay: [filter], error_panel: true}, select: &exact {model: exact, filter: ["dual, 1e11", Gillijns-De Moor]}}
  - {kind: states, name: fig-11, title: The first mode from a model 20 % off, note: &reread With our reading of the printed covariances, <<: *first,
     select: &wrong {model: 20 % off, filter: ["dual, 1e13, reread", "Gillijns-De Moor, reread"]}}
  - {kind: states, name: fig-13, title: The first mode under two tunings of the dual filter, note: *reread, <<: *first,
     select: &tunings {model: 20 % off, filter: ["dual, 1e11, reread", "dual, 1e13, reread"]}}
  - kind: published
    source: Tatsis and Lourens (2016)
    truth: simulated with 12 modes and a static correction of the estimator's own mesh, under wind and waves. The estimator has 3 modes and one force at the top.
    assumed: as in jacket-filters.
    stand_in: true
    claims:
      - labels: Fig. 9
        says: With the exact model, both filters follow the first mode.
        views: fig-9
        unexplained: With Q = 1e-15 the dual filter ignores the displacement sensor, as in Fig. 10. In a separate calculation no force variance from 1e4 to 1e13 mends that, while Q = 1e-3 does.
        tests:
          - {what: RMS error of the modal displacement and velocity over their standard deviations, select: *exact, below: 0.4,
             <<: &error {variable: modal_error, entries: {modal_state: [1, 4]}, statistic: rms, window: [20, 160], over: {variable: modal_reference, statistic: std}}}
      - labels: Fig. 11
        says: With the model 20 % off, both follow the first mode, and the Gillijns-De Moor filter a little better.
        views: fig-11
        note: Under our reading of the covariances, as in Fig. 12. Read literally, the dual filter loses the displacement.
        tests:
          - {what: RMS error of the modal displacement and velocity over their standard deviations, <<: *error, select: *wrong, below: 0.4,
             trend: falling, along: filter}
      - labels: Fig. 13
        says: The dual filter's estimate is clearly better with a variance of 1e13 than of 1e11.
        views: fig-13
        unexplained: At 100 Hz both variances are so large that the force follows the accelerometer freely, and the estimates coincide. In a separate calculation, variances a million times smaller give the printed order, but nothing in the paper supports that factor.
        tests:
          - {what: RMS error of the modal displacement at 1e11 over that at 1e13, variable: modal_error, entries: {modal_state: [1]}, statistic: rms,
             window: [20, 160], select: {<<: *tunings, filter: "dual, 1e11, reread"}, over: {select: {filter: "dual, 1e13, reread"}}, above: 1.1}
