# sdof.yaml: a simulated record
structure: {kind: chain, masses: [10.0], springs: [1000.0], dampers: [2.0]}
inputs:                              # the unknown loads that are to be estimated
  force: {kind: force, at: 1, signal: {kind: sine, amplitude: 20.0, frequency: 1.114}}
disturbances:                        # white loads that act on the structure and are not estimated
  gusts: {kind: force, at: 1, std: 2.0}
sensors:                             # noise: standard deviation; noise_ratio: share of the signal's
  gauge: {kind: displacement, at: 1, noise: 1.0e-3}
  accel: {kind: acceleration, at: 1, noise: 1.0e-2}
targets:                             # the virtual sensors
  tip: {kind: displacement, at: 1}
record: {kind: simulated, dt: 1.0e-3, duration: 10.0, seed: 0}
estimator: {kind: joint_input_state}
sweep:                               # any key of this file, by its dotted path; the Cartesian product
  model_error.mass: [0.0, 0.05, 0.1]         # the estimator's model has (1 + e) times the true mass
  model_error.stiffness: [0.0, 0.05, 0.1]
