title: The Meloland overpass in an earthquake
question: How well does the sideways motion at each mid-span follow from that of the deck's ends and centre, when the three supports move differently?
data_source: >
  The record is from station 01336 of the California Strong Motion Instrumentation Program, by way of the mdof project
  (github.com/chrystalchern/mdof); the manual's page "Measured files" says how to make this file from it.
# A concrete box girder of two spans, seen from above. The springs are the two abutments and the one column.
# Every stiffness is a guess, so the model is scaled to the first sideways frequency.
structure:
  kind: beam
  segments: [{length: 63.4, mass_per_length: 12000, bending_stiffness: 1.0e12}]
  supports:
    - {at: 0, kind: springs, stiffness: 2.0e8}
    - {at: 31.7, kind: springs, stiffness: 8.0e7}
    - {at: 63.4, kind: springs, stiffness: 2.0e8}
  elements: 16
  modes: 3
  damping_ratio: 0.1
  calibrate: {frequency: 3.5}
inputs:
  ground: {kind: base_acceleration}    # one motion for all supports, which is not what happens
sensors:
  south: {kind: acceleration, at: 0, channel: ch3}
  centre: {kind: acceleration, at: 31.7, channel: ch7}
  north: {kind: acceleration, at: 63.4, channel: ch13}
targets:
  south_span: {kind: acceleration, at: 15.85, channel: ch5}
  north_span: {kind: acceleration, at: 47.55, channel: ch9}
record: {kind: measured, file: $VSENSE_DATA/meloland-bridge/2010-04-04.csv}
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
  - {kind: table, target: [south_span, north_span], scores: [nrmse, predicted_nrmse, coverage, del_error]}
  - {kind: history, select: {method: default}, target: [south_span, north_span], window: [35, 45]}
