title: What decides the error of the mudline's fatigue load
question: Which of Young's modulus, the density, the damping, the soil's stiffness and the sensors' noise decides the error of the mudline's damage-equivalent load?
structure:                  # a 5 MW turbine on a pile in soil; the mudline is at z = -20 m
  kind: beam
  start: -56.0
  segments: &segments
    - {length: 36.0, diameter: 6.0, thickness: 0.06, density: 8500.0, soil_stiffness: 2.0e8}
    - {length: 30.0, diameter: 6.0, thickness: 0.06, density: 8500.0}
    - {length: 77.6, diameter: [6.0, 3.87], thickness: [0.027, 0.019], density: 8500.0}
  supports: []
  masses: [{at: 87.6, mass: 3.5e5}]
  elements: 20
  modes: 3
  damping_ratio: [0.05, 0.01]
truth: {segments: *segments, modes: 4}   # the true soil stays as it is while the model's is drawn
inputs:
  thrust: {kind: force, at: 87.6, signal: {kind: matern, std: 8.0e4, time_scale: 2.0}}
  waves: {kind: force, at: -4.0, signal: {kind: matern, std: 3.0e5, time_scale: 1.0}}
sensors:
  gauge: {kind: strain, at: 12.0, noise_ratio: 0.02}
  tilt: {kind: tilt, at: 10.0, noise_ratio: 0.02}
  accel: {kind: acceleration, at: 87.6, noise_ratio: 0.02}
targets:
  mudline: {kind: moment, at: -20.0}
record: {kind: stationary, dt: 0.05}     # no samples: the scores come from covariances and spectra
estimator: {kind: latent_force, input_std: {thrust: 8.0e4, waves: 3.0e5}, time_scale: {thrust: 2.0, waves: 1.0}}
fatigue: {spectral: true}
sweep:
  draw:
    sample:                 # the answer depends on these spreads; state your own
      model_error.youngs_modulus: {normal: [0.0, 0.02]}
      model_error.density: {normal: [0.0, 0.03]}
      model_error.damping: {uniform: [-0.5, 0.5]}
      structure.segments.0.soil_stiffness: {log_normal: [2.0e8, 0.3]}
      sensors.*.noise_ratio: {log_uniform: [0.005, 0.05]}
    count: 64
    indices: sobol
    scores: [del_error, nrmse]
report:
  - {kind: sensitivity, target: mudline, score: del_error}
  - {kind: scatter, target: mudline, score: del_error}
  - {kind: distribution, target: mudline, score: del_error}
