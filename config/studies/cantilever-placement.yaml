title: Four gauges on the cantilever
question: Where do four strain gauges give the load, E or the density best, and does a larger pool help?
structure: {kind: solid_cantilever, size: [0.1, 0.06, 1.0], divisions: [4, 3, 40], modes: 10, damping_ratio: 0.01}
inputs:
  force:
    kind: force
    at: tip
    direction: y
    signal:                 # density shows only near a resonance; the first is at 50 Hz
      kind: sum
      terms: [{kind: sine, amplitude: 1.0e4, frequency: 20.0}, {kind: sine, amplitude: 1.0e3, frequency: 48.0}]
placement:
  candidates:
    gauge: {kind: strain, noise: 1.0e-6}
  pool: 100
  spacing: 0.01
  count: 4
record: {kind: simulated, dt: 1.0e-3, duration: 1.0, hold: first}
estimator: {kind: extended, input_step_std: 1000.0, hold: first, start: rest}
sweep:
  unknown:
    variants:
      input: {}
      E: {inputs.force.known: true, parameters: [youngs_modulus], model_error: {youngs_modulus: -0.2}}
      density: {inputs.force.known: true, parameters: [density], model_error: {density: 0.2}}
  placement.pool: [25, 100, 300, 1000]
keep: [histories, curves]
report:
  - {kind: heatmap, score: placement_error}
  - {kind: sketch, cases: all, select: {placement.pool: 100}}
  - {kind: placement, select: {placement.pool: 1000}}
  - {kind: history, cases: all, select: {placement.pool: 100}}
  - {kind: table, scores: [nrmse, final_error, placement_error, pool_size]}
  - kind: published
    source: Cottone (2022)
    assumed: the cantilever's size, its material and the gauges' noise.
    findings:
      - {what: "Final error of E, from 20 % off", printed: converges, variable: final_error, target: youngs_modulus, select: {unknown: E, placement.pool: 100}}
      - {what: "Final error of the density, from 20 % off", printed: converges, variable: final_error, target: density,
         select: {unknown: density, placement.pool: 100}}
      - {what: "The load's steady error for pools of 25, 100, 300 and 1,000", printed: 100 only, variable: placement_error, select: {unknown: input}}
