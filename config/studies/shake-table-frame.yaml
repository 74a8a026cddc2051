title: A three-storey frame on a shake table
question: How well does the second floor's measured acceleration follow from the first and third floors'?
data_source: >
  The record is Chrystal Chern's, from the mdof project (github.com/chrystalchern/mdof);
  the manual's page "Measured files" says how to make this file from it.
# The equal springs put modes 2 and 3 some 8 and 12 % too low, which shake-table-updated corrects.
expected_warnings: the model's modes are too low, so at the smallest steps the innovations are far too large.
structure: {kind: chain, masses: [0.160, 0.160, 0.142], springs: [407.9, 407.9, 407.9], damping_ratio: 0.01}
inputs:
  ground: {kind: base_acceleration, channel: acc_x_ground}
sensors:
  floor1: {kind: acceleration, at: 1, channel: acc_x_floor1, noise: 0.05}
  floor3: {kind: acceleration, at: 3, channel: acc_x_floor3, noise: 0.05}
targets:
  floor2: {kind: acceleration, at: 2, channel: acc_x_floor2}
record: {kind: measured, file: $VSENSE_DATA/shake-table-3storey/flexible_northridge.csv, detrend: mean}
estimator: {kind: augmented, input_step_std: 0.1}
sweep:
  estimator.input_step_std: [0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0]
  estimator.output: [filtered, smoothed]
keep: [histories]
report:
  - {kind: heatmap, x: estimator.input_step_std}
  - {kind: history, select: {estimator.input_step_std: 0.1, estimator.output: filtered}}
  - {kind: export, select: {estimator.input_step_std: 0.1, estimator.output: filtered}}
  - {kind: table, scores: [nrmse, correlation, lag, coverage, innovation_size]}
