# frame.yaml: a measured record, with one sensor held out as the reference
structure: {kind: chain, masses: [0.160, 0.160, 0.142], springs: [407.9, 407.9, 407.9], damping_ratio: 0.01}
inputs:
  ground: {kind: base_acceleration}
sensors:                             # accelerometers read absolute acceleration
  floor1: {kind: acceleration, at: 1, channel: acc_x_floor1, noise: 0.05}
  floor3: {kind: acceleration, at: 3, channel: acc_x_floor3, noise: 0.05}
targets:
  floor2: {kind: acceleration, at: 2, channel: acc_x_floor2}
record: {kind: measured, file: flexible_northridge.csv, detrend: mean}
estimator: {kind: augmented, input_step_std: 0.1}
sweep:
  estimator.input_step_std: [0.01, 0.1, 1.0]
