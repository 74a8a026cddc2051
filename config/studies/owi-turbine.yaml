title: An offshore turbine, with modes learnt from a temporary sensor
question: With modes identified from all levels in the first half of a record, how well does Y at 41 m follow from the other levels in the second?
data_source: The record is OWI-Lab's, from github.com/OWI-Lab/sdypy_io_tdms; the manual's page "Measured files" has the details.
structure: {kind: identified}
sensors:                    # their noise was chosen within the first half
  x19: {kind: acceleration, at: x19, channel: TP_ACC_LAT19_315deg_X, noise_ratio: 0.02}
  y19: {kind: acceleration, at: y19, channel: TP_ACC_LAT19_315deg_Y, noise_ratio: 0.02}
  x27: {kind: acceleration, at: x27, channel: TW_ACC_LAT27_031deg_X, noise_ratio: 0.02}
  y27: {kind: acceleration, at: y27, channel: TW_ACC_LAT27_031deg_Y, noise_ratio: 0.02}
  x69: {kind: acceleration, at: x69, channel: TW_ACC_LAT69_031deg_X, noise_ratio: 0.02}
  y69: {kind: acceleration, at: y69, channel: TW_ACC_LAT69_031deg_Y, noise_ratio: 0.02}
targets:
  y41: {kind: acceleration, at: y41, channel: TW_ACC_LAT41_031deg_Y}
record: {kind: measured, file: $VSENSE_DATA/owi-offshore-turbine/good_tdms_1.tdms, window: [300, 600], detrend: mean, band: [0.1, 2.0]}
identification: {record: {window: [0, 300]}, band: [0.1, 2.0], with_targets: true}
estimator: {kind: kalman, output: smoothed}
sweep:
  identification.method: [subspace, decomposition]
keep: [histories, curves]
report:
  - {kind: peaks, cases: all}
  - {kind: history, window: [400, 440]}
  - {kind: table, scores: [nrmse, del_error]}
