# A first study. Try `vsense check example`, then `vsense run`, and open results/example/report.html.
# Units are SI. Change anything and run again: only the cases that changed are computed.
title: Two sensors on a three-mass chain
question: How well is the middle mass known when the model's mass and stiffness are wrong?

structure:                  # mass 1 is at the base
  kind: chain
  masses: [10.0, 10.0, 8.0]
  springs: [9000.0, 8000.0, 7000.0]
  damping_ratio: 0.02

inputs:                     # unknown loads to estimate; the signal only drives the simulation
  force: {kind: force, at: 3, signal: {kind: sine, amplitude: 50.0, frequency: 1.2}}

disturbances:               # white loads that act but are not estimated
  gusts: {kind: force, at: 2, std: 1.0}

sensors:                    # noise: a standard deviation; noise_ratio: a share of the signal's
  gauge: {kind: displacement, at: 1, noise: 1e-4}
  accel: {kind: acceleration, at: 3, noise_ratio: 0.02}

targets:                    # the virtual sensors
  middle: {kind: displacement, at: 2}

# For your own data, give each sensor a `channel` and write
#   record: {kind: measured, file: my_record.csv, detrend: mean}
# A target with a `channel` is then held out and scored. `vsense inspect my_record.csv` lists the channels.
record: {kind: simulated, dt: 0.005, duration: 10.0, seed: 0}

estimator: {kind: joint_input_state}    # or augmented, latent_force, dual, kalman, modal_expansion

sweep:                      # any key above, by its dotted path; every combination is a case
  model_error.mass: [-0.1, -0.05, 0.0, 0.05, 0.1]
  model_error.stiffness: {linear: [-0.1, 0.1], count: 5}

keep: [histories]           # store the time histories too

report:                     # leave this out for a default that suits the sweep
  - {kind: heatmap, score: nrmse}
  - {kind: history, select: {model_error.mass: 0.0, model_error.stiffness: 0.05}, window: [0, 4]}
  - {kind: export, select: {model_error.mass: 0.0, model_error.stiffness: 0.05}}
  - {kind: table}
