title: Every linear estimator, across noise and model error
question: Which estimator gives a tower's base moment best, and which forgives a wrong stiffness?
expected_warnings: under much noise or a wrong stiffness, some estimators' errors exceed the signal or their band.
structure:
  kind: beam
  segments: [{length: 80.0, diameter: [6.0, 3.9], thickness: [0.035, 0.025]}]
  elements: 16
  masses: [{at: 80.0, mass: 3.5e5}]
  damping_ratio: 0.01
  modes: 3
truth: {modes: 6}
inputs:
  thrust: {kind: force, at: 80.0, signal: {kind: matern, std: 1.0e5, time_scale: 0.5}}
disturbances:
  gusts: {kind: force, at: 40.0, std: 5000.0}
sensors:
  top: {kind: acceleration, at: 80.0, noise_ratio: 0.02}
  middle: {kind: acceleration, at: 50.0, noise_ratio: 0.02}
  gauge: {kind: strain, at: 30.0, noise_ratio: 0.02}
targets:
  base: {kind: moment, at: 0.0}
record: {kind: simulated, dt: 0.02, duration: 120.0}
estimator: {kind: latent_force}
sweep:
  estimator:
    variants:
      modal expansion: {estimator: {kind: modal_expansion}}
      Kalman, white input: {estimator: {kind: kalman, input_std: 1.0e5}}
      joint input-state: {estimator: {kind: joint_input_state}}
      joint, delayed: {estimator: {kind: joint_input_state, delay: 5}}
      joint, two passes: {estimator: {kind: joint_input_state}, model_uncertainty: {stiffness: 0.05}}
      dual: {estimator: {kind: dual}}
      augmented: {estimator: {kind: augmented}}
      augmented, smoothed: {estimator: {kind: augmented, output: smoothed}}
      latent force: {}
  noise_ratio: {keys: [sensors.*.noise_ratio], values: [0.01, 0.05, 0.2]}
  model_error.stiffness: [0.0, 0.05, 0.2]
report:
  - {kind: heatmap}
  - {kind: heatmap, score: coverage, target: base}
  - {kind: table, scores: [nrmse, del_error, coverage]}
