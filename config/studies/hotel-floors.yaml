title: A hotel's third floor, learnt from one earthquake
question: With a temporary sensor on the third floor during one earthquake, how well do its motion and the drift above it follow from the ground and the roof in three others?
data_source: The records are those of California's strong-motion programme, as prepared by Zhang, Liu and Sun (2020); the manual's page "Measured files" has the details.
structure: {kind: identified}      # the building has no model; `at` only names places
sensors:
  ground: {kind: acceleration, at: ground, channel: ground, noise_ratio: 0.02}
  roof: {kind: acceleration, at: roof, channel: roof, noise_ratio: 0.02}
targets:
  floor3: {kind: acceleration, at: floor3, channel: floor3, label: Third floor's acceleration}
  drift: {kind: displacement, at: drift, channel: drift, label: Drift from the third floor to the roof}
record: {kind: measured, file: $VSENSE_DATA/hotel-6storey/event-00.csv}
sweep:
  record.file: {glob: $VSENSE_DATA/hotel-6storey/event-*.csv, without: [event-03.csv], label: Earthquake}
  estimator:
    variants:
      regression:
        estimator: {kind: regression}
        training: {records: [{file: $VSENSE_DATA/hotel-6storey/event-03.csv}]}
      identified:
        estimator: {kind: kalman, output: smoothed}
        identification: {record: {file: $VSENSE_DATA/hotel-6storey/event-03.csv}, with_targets: true}
keep: [histories]
report:
  - {kind: table, scores: [nrmse, coverage, peak_error, del_error]}
  - {kind: lines, x: record.file, hue: estimator}
  - {kind: history, select: {estimator: regression}, cases: all, window: [20, 35]}
