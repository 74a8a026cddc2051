title: Updating the frame's model
question: How much does the second floor gain from a model that is fitted to modes identified from the other two?
data_source: >
  The record is Chrystal Chern's, from the mdof project (github.com/chrystalchern/mdof);
  the manual's page "Measured files" says how to make this file from it.
structure: {kind: chain, masses: [0.160, 0.160, 0.142], springs: [407.9, 407.9, 407.9], damping_ratio: 0.01}
inputs:
  ground: {kind: base_acceleration}
sensors:
  floor1: {kind: acceleration, at: 1, channel: acc_x_floor1, noise: 0.05}
  floor3: {kind: acceleration, at: 3, channel: acc_x_floor3, noise: 0.05}
targets:
  floor2: {kind: acceleration, at: 2, channel: acc_x_floor2}
record: {kind: measured, file: $VSENSE_DATA/shake-table-3storey/flexible_northridge.csv, detrend: mean}
identification: {band: [2.0, 20.0]}
estimator: {kind: latent_force}
sweep:
  model:
    variants:
      nominal: {}                 # the estimator tunes the frequencies and the damping itself
      modes as given: {estimator.tune_modes: false}
      frequencies: {identification.update: [frequencies, damping]}
      springs: {identification.update: [spring_1, spring_2, spring_3, frequencies, damping]}
keep: [histories, curves]
report:
  - {kind: peaks}
  - {kind: history, target: floor2, select: {model: springs}}
  - {kind: table, scores: [nrmse, del_error], target: floor2}
