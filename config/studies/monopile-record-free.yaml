title: Layouts and model errors without a record
question: What is the steady error of the mudline moment for each gauge height and error in E, with no simulation?
structure:
  kind: clamped_beam
  length: 107.6
  section: {diameter: 6.0, thickness: 0.03}
  density: 8500.0
  tip_mass: 4.0e5
  modes: 3
  damping_ratio: [0.0186, 0.0138, 0.0056]
inputs:
  thrust: {kind: force, at: 107.6, signal: {kind: matern, std: 5.0e4, time_scale: 2.0}}
disturbances:
  gusts: {kind: force, at: 64.0, std: 100.0}
  surface: {kind: force, at: 20.0, std: 5000.0}
  current: {kind: force, at: 9.0, std: 1000.0}
sensors:
  gauge: {kind: strain, at: 31.0, noise: 1.0e-6}
  accel: {kind: acceleration, at: 107.6, noise: 1.0e-2}
targets:
  mudline: {kind: moment, at: 0.0}
record: {kind: stationary, dt: 0.02}
estimator: {kind: latent_force, input_std: 5.0e4, time_scale: 2.0}
sweep:
  sensors.gauge.at: [20, 31, 42, 53, 64, 75, 86, 97]
  model_error.youngs_modulus: [-0.1, -0.05, 0.0, 0.05, 0.1]
