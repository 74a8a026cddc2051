title: A footbridge in Almere under people walking
question: How well does the strain between three gauges follow from them, when the load moves along the deck?
data_source: >
  The record is OWI-Lab's, by M. Weil (github.com/OWI-Lab/sep005_io_fbgs); the manual's page "Measured files" says where to get it.
expected_warnings: the fatigue loads come out a fifth too low, and the default says that they may.
# One span of a composite deck. Its length and first frequency are known, and its section is a guess.
structure:
  kind: beam
  segments: [{length: 15, mass_per_length: 450, bending_stiffness: 4.0e8, diameter: 0.9}]
  supports: [{at: 0, kind: pinned}, {at: 15, kind: pinned}]
  elements: 16
  modes: 2
  damping_ratio: 0.02
  calibrate: {frequency: 6.6}
inputs:    # three fixed forces stand in for the walkers
  p2: {kind: force, at: 3.75}
  p4: {kind: force, at: 7.5}
  p6: {kind: force, at: 11.25}
# Seven gauges lie in a line under the deck, and are taken to read microstrain. Their places are not published,
# so they are assumed at eighths of the span. B-N-04 reads lower than both its neighbours, which limits every method here.
sensors:
  g2: {kind: strain, at: 3.75, channel: B-N-02, scale: 1.0e-6}
  g4: {kind: strain, at: 7.5, channel: B-N-04, scale: 1.0e-6}
  g6: {kind: strain, at: 11.25, channel: B-N-06, scale: 1.0e-6}
targets:
  g3: {kind: strain, at: 5.625, channel: B-N-03, scale: 1.0e-6, label: Strain at B-N-03}
  g5: {kind: strain, at: 9.375, channel: B-N-05, scale: 1.0e-6, label: Strain at B-N-05}
record:
  kind: measured
  file: $VSENSE_DATA/almere-footbridge/20220414-1300.txt.gz
  detrend: linear    # each gauge has an offset, and drifts with the temperature
estimator: {kind: latent_force}
sweep:
  method:
    variants:
      default: {}
      no named input: {inputs: {}}
      named loads only: {estimator.unnamed_loads: false}
      modal expansion: {estimator: {kind: modal_expansion}}
keep: [histories]
report:
  - {kind: table, target: [g3, g5], scores: [nrmse, predicted_nrmse, coverage, del_error]}
  - {kind: history, select: {method: default}, target: [g3, g5]}
