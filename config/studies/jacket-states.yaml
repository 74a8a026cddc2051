title: The jacket's first modal state
question: How well do the two filters follow the first mode, and how much does the dual filter's tuning matter?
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
model_noise: {velocity: 0.1, modal: true}    # stands for the waves, which the model lacks
estimator: {kind: dual, input_step_std: 3.16e5, start: steady}
score_from: 20.0
sweep:
  model:
    variants:
      exact: {}
      20 % off: {model_error.frequencies: [0.2, 0.2]}
  filter:                   # the dual filter has the paper's variances per step, in N2
    variants:
      dual, 1e11: {}
      dual, 1e13: {estimator.input_step_std: 3.16e6}
      Gillijns-De Moor: {estimator: {kind: joint_input_state, noise_feedback: false, hold: zero}}
keep: [states]
report:
  - {kind: states, name: fig-9, title: The first mode from the exact model, modes: [1], window: [100, 160], overlay: [filter],
     select: {model: exact, filter: ["dual, 1e11", Gillijns-De Moor]}}
  - {kind: states, name: fig-11, title: The first mode from a model 20 % off, modes: [1], window: [100, 160], overlay: [filter],
     select: {model: 20 % off, filter: ["dual, 1e13", Gillijns-De Moor]}}
  - {kind: states, name: fig-13, title: The first mode under two tunings of the dual filter, modes: [1], window: [100, 160], overlay: [filter],
     select: &tunings {model: 20 % off, filter: ["dual, 1e11", "dual, 1e13"]}}
  - kind: published
    source: Tatsis and Lourens (2016)
    truth: simulated with 12 modes and a static correction of the estimator's own mesh, under wind and waves. The estimator has 3 modes and one force at the top.
    assumed: as in jacket-filters, with the process noise that stands for the waves.
    items:
      - {labels: [Fig. 9, Fig. 11], shows: "Both filters follow the first mode, with the exact and the wrong model", verdict: differs,
         views: [fig-9, fig-11], note: "They do, but the dual filter needs far more process noise than is printed."}
      - {labels: Fig. 13, shows: The dual filter's tuning matters, verdict: differs, views: fig-13,
         note: "At 100 Hz both printed variances are so large that the force follows the accelerometer freely, and the estimates coincide."}
    findings:
      - {what: "Displacement nrmse with the model 20 % off, at 1e11 and 1e13", printed: clearly different, target: displacement, select: *tunings}
