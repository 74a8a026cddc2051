title: A jacket from sensors on its tower
question: How well do the dual and the Gillijns-De Moor filter give the motion and the stress at the lowest K-joint?
# Warnings are expected: with too little process noise the dual filter loses the motion.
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
  k_joint: {kind: stress, member: leg_1_1, at: 0.0}
record: {kind: simulated, dt: 0.01, duration: 300.0, hold: first}
model_noise: {velocity: 0.1, modal: true}    # stands for the waves, which the model lacks
estimator: {kind: dual, tuning: l_curve, start: steady}
score_from: 20.0
sweep:
  model:
    variants:
      exact: {}
      20 % off: {model_error.frequencies: [0.2, 0.2]}
  process_noise:            # the paper has the first Q with the exact model, and the second with the wrong one
    variants:
      for the waves: {}
      Q = 1e-15: {model_noise: {displacement: 3.16e-8, velocity: 3.16e-8, modal: true}}
      Q = 1e-7: {model_noise: {displacement: 3.16e-4, velocity: 3.16e-4, modal: true}}
  filter:
    variants:
      dual: {}
      Gillijns-De Moor: {estimator: {kind: joint_input_state, noise_feedback: false, hold: zero}}
      latent force: {estimator: {kind: latent_force, exact_model: true}}
exclude: [{filter: latent force, process_noise: [Q = 1e-15, Q = 1e-7]}]   # it is not in the paper
keep: [histories, curves]
report:
  - {kind: heatmap, title: "Error by model, process noise and filter", target: [displacement, k_joint], x: filter, y: process_noise}
  - {kind: history, name: fig-10, title: The lowest K-joint from the exact model, target: [displacement, k_joint], window: [100, 160],
     overlay: [filter], select: {model: exact, process_noise: for the waves, filter: &both [dual, Gillijns-De Moor]}}
  - {kind: history, name: fig-12, title: The lowest K-joint from a model 20 % off, target: [displacement, k_joint], window: [100, 160],
     overlay: [filter], select: {model: 20 % off, process_noise: for the waves, filter: *both}}
  - {kind: history, name: printed-noise, title: The lowest K-joint with the paper's process noise, target: displacement, window: [100, 160],
     overlay: [filter], cases: all, select: {process_noise: [Q = 1e-15, Q = 1e-7], filter: *both}}
  - {kind: l_curve, title: The dual filter's L-curve, cases: all, select: {process_noise: for the waves, filter: dual}}
  - {kind: sketch, title: The jacket and its sensors}
  - {kind: modes, title: The jacket's fore-aft modes}
  - {kind: table, title: Errors of every case, scores: [nrmse, del_error], target: [displacement, k_joint]}
  - kind: published
    source: Tatsis and Lourens (2016)
    truth: simulated with 12 modes and a static correction of the estimator's own mesh, under wind and waves. The estimator has 3 modes and one force at the top.
    assumed: >
      the UpWind jacket's geometry, the displacement sensor's height, 100 Hz, no mean thrust, and unit modal masses.
      Beside the printed process noise, one on the modal velocities that stands for the waves.
    illustrations: [Table 1, Table 2]
    items:
      - {labels: [Table 3, Fig. 5], shows: "The model, its three fore-aft modes and their frequencies", verdict: differs, views: [modes, sketch],
         note: "Only the first frequency is tuned. The paper gives neither the geometry nor the rotor's inertia, which set the other two."}
      - {labels: Fig. 8, shows: "L-curves with corners at 1e11 and, blurred, at 1e13", verdict: differs, views: l_curve,
         note: "The corners lie far lower, and the model error does not raise them. They are variances per step, and the paper gives no sampling rate."}
      - {labels: [Fig. 10, Fig. 12], shows: "Both filters follow the K-joint's displacement, the Gillijns-De Moor filter a little better",
         verdict: differs, views: [fig-10, fig-12, printed-noise],
         note: "With the printed process noise the dual filter ignores the displacement sensor and fails. With noise for the waves the paper's ranking holds, and the wrong model makes both worse."}
    findings:
      - {what: "Table 3, fore-aft frequencies (Hz)", printed: "0.290, 1.133, 1.511", variable: natural_frequency,
         select: {model: exact, process_noise: for the waves, filter: dual}}
      - {what: "Displacement nrmse of the dual and the Gillijns-De Moor filter: exact model, Q = 1e-15", printed: "both good, the second better",
         target: displacement, select: {model: exact, process_noise: Q = 1e-15, filter: *both}}
      - {what: "Model 20 % off, Q = 1e-7", printed: "both good, the second better", target: displacement,
         select: {model: 20 % off, process_noise: Q = 1e-7, filter: *both}}
      - {what: "Exact model, noise for the waves", printed: not run, target: displacement, select: {model: exact, process_noise: for the waves, filter: *both},
         note: "Three modes and a force at the top miss the jacket's own bending under the waves."}
      - {what: "Model 20 % off, the same noise", printed: not run, target: displacement, select: {model: 20 % off, process_noise: for the waves, filter: *both}}
      - {what: "Stress nrmse of both filters: exact model, noise for the waves", printed: not run, target: k_joint,
         select: {model: exact, process_noise: for the waves, filter: *both}}
      - {what: "Stress nrmse with the model 20 % off, the same noise", printed: not run, target: k_joint,
         select: {model: 20 % off, process_noise: for the waves, filter: *both}}
      - {what: "The L-curve's corner (N2), exact and 20 % off", printed: "1e11, 1e13", variable: l_curve_step, power: 2,
         select: {filter: dual, process_noise: for the waves}}
