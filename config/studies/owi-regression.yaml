title: An offshore turbine, by regression on a temporary sensor
question: Trained on the first half of a record, how well does a regression give Y at 41 m from the other levels in the second?
data_source: The record is OWI-Lab's, from github.com/OWI-Lab/sdypy_io_tdms; the manual's page "Measured files" has the details.
structure: {kind: identified}
sensors:
  x19: {kind: acceleration, at: x19, channel: TP_ACC_LAT19_315deg_X}
  y19: {kind: acceleration, at: y19, channel: TP_ACC_LAT19_315deg_Y}
  x27: {kind: acceleration, at: x27, channel: TW_ACC_LAT27_031deg_X}
  y27: {kind: acceleration, at: y27, channel: TW_ACC_LAT27_031deg_Y}
  x69: {kind: acceleration, at: x69, channel: TW_ACC_LAT69_031deg_X}
  y69: {kind: acceleration, at: y69, channel: TW_ACC_LAT69_031deg_Y}
targets:
  y41: {kind: acceleration, at: y41, channel: TW_ACC_LAT41_031deg_Y}
record: {kind: measured, file: $VSENSE_DATA/owi-offshore-turbine/good_tdms_1.tdms, window: [300, 600], detrend: mean, band: [0.1, 2.0]}
training: {records: [{window: [0, 300]}]}
estimator: {kind: regression}
sweep:
  filter:
    variants:
      cross-validated length: {}
      one sample: {estimator.taps: 1}
keep: [histories]
report:
  - {kind: history, window: [400, 440]}
  - {kind: table, scores: [nrmse, del_error, coverage]}
