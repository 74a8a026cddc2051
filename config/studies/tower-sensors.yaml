# What `make` runs. It compares four heights of a strain gauge on a simulated tower, whose model is up to 5 % off in stiffness.
title: Where should the strain gauge go?
question: At which height does a gauge give a tower's base moment best, when the model's stiffness is uncertain?

structure:                  # a steel tube of 80 m, with 350 t on top
  kind: beam
  segments: [{length: 80.0, diameter: [6.0, 3.9], thickness: [0.035, 0.025]}]
  elements: 16
  masses: [{at: 80.0, mass: 3.5e5}]
  damping_ratio: 0.01
  modes: 3
truth: {modes: 6}           # the simulated tower has more modes than the estimator's model

inputs:                     # the loads; the estimator is told where they act, but not their histories
  wind: {kind: force, at: 80.0, signal: {kind: matern, std: 1.0e5, time_scale: 2.0}}
  waves: {kind: force, at: 20.0, signal: {kind: matern, std: 4.0e4, time_scale: 1.0}}

sensors:
  top: {kind: acceleration, at: 80.0, noise_ratio: 0.02}
  gauge: {kind: strain, at: 10.0, noise_ratio: 0.02}

targets:                    # the virtual sensor
  base: {kind: moment, at: 0.0}

record: {kind: simulated, dt: 0.05, duration: 200.0}
estimator: {kind: latent_force}     # a Kalman smoother that tunes itself on the sensors

sweep:
  sensors.gauge.at: [10, 20, 40, 60]                   # your choice
  model_error.stiffness: [-0.05, -0.02, 0.02, 0.05]  # nature's choice

keep: [histories]
report:
  - {kind: heatmap, target: base}
  - {kind: history, target: base, select: {sensors.gauge.at: 10, model_error.stiffness: 0.05}, window: [60, 100]}
  - {kind: table, target: base, scores: [nrmse, predicted_nrmse, del_error, coverage]}
