title: A jacket from sensors on its tower
question: How well do the dual and the Gillijns-De Moor filter give the stress at the lowest K-joint?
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
  k_joint: {kind: stress, member: leg_1_1, at: 0.0}
record: {kind: simulated, dt: 0.01, duration: 300.0, hold: first}
model_noise: {velocity: 0.1, modal: true}    # stands for the waves, which the model lacks
estimator: {kind: dual, tuning: l_curve}
score_from: 20.0
sweep:
  model:
    variants:
      exact: {}
      20 % off: {model_error.frequencies: [0.2, 0.2], model_noise.velocity: 1.0}
      exact, printed Q: {model_noise: {displacement: 3.16e-8, velocity: 3.16e-8, modal: true}}
  filter:
    variants:
      dual: {}
      Gillijns-De Moor: {estimator: {kind: joint_input_state, noise_feedback: false}}
      latent force: {estimator: {kind: latent_force}}
keep: [histories, curves]
report:
  - {kind: heatmap, target: k_joint}
  - {kind: history, cases: all, target: k_joint, window: [100, 160], select: {model: [exact, 20 % off], filter: [dual, Gillijns-De Moor]}}
  - {kind: l_curve, cases: all, select: {model: [exact, 20 % off]}}
  - {kind: sketch}
  - {kind: modes}
  - {kind: table, scores: [nrmse, del_error], target: k_joint}
  - kind: published
    source: Tatsis and Lourens (2016)
    assumed: a wave spectrum with the factor 2 pi that the paper omits, which gives Hs = 3.07 m; the UpWind jacket's geometry, the displacement sensor's height, 100 Hz, no mean thrust, a truth of 12 modes, and a process noise chosen to suit unit modal masses.
    findings:
      - {what: Fore-aft frequencies (Hz), printed: "0.290, 1.133, 1.511", variable: natural_frequency, select: {model: exact, filter: dual},
         note: Only the first is tuned. The rotor and nacelle are one rigid body here.}
      - {what: "Exact model: nrmse of the dual and the Gillijns-De Moor filter", printed: the second slightly better, target: k_joint,
         select: {model: exact, filter: [dual, Gillijns-De Moor]}}
      - {what: "The same, two frequencies 20 % off", printed: both worse, target: k_joint, select: {model: 20 % off, filter: [dual, Gillijns-De Moor]},
         note: "With the larger process noise, both lean on the displacement sensor and the mode shapes, which are still right."}
      - {what: "The same, exact, with the printed Q = 1e-15", printed: both work, target: k_joint,
         select: {model: "exact, printed Q", filter: [dual, Gillijns-De Moor]},
         note: "With so little process noise the dual filter ignores the displacement sensor, and drifts."}
      - {what: "The L-curve's corner (N2), exact and 20 % off", printed: "1e11, 1e13", variable: l_curve_step, power: 2, select: {filter: dual, model: [exact, 20 % off]},
         note: "It is a variance per step, so it depends on the sampling rate and on the loads."}
