title: Four gauges on the hub
question: Where do four strain gauges give the load, E or the density best, and does a larger pool help?
structure: {kind: hub, modes: 10, damping_ratio: 0.01}
inputs:
  force:
    kind: force
    at: blade_1
    direction: x
    signal:                 # density shows only near a resonance; the first is at 77 Hz
      kind: sum
      terms: [{kind: sine, amplitude: 1.0e6, frequency: 20.0}, {kind: sine, amplitude: 1.0e5, frequency: 74.0}]
placement:
  candidates:
    gauge: {kind: strain, noise: 1.0e-6}
  pool: 100
  spacing: 0.05
  count: 4
record: {kind: simulated, dt: 1.0e-3, duration: 1.0, hold: first}
estimator: {kind: extended, input_step_std: 1.0e5, hold: first, start: rest}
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
    assumed: a stand-in hub, since the thesis's mesh is proprietary; the training load is scaled to its first mode.
    findings:
      - {what: First frequency (Hz), printed: 622, variable: natural_frequency, first: 1, select: {unknown: input, placement.pool: 100}}
      - {what: "Final error of E, from 20 % off", printed: converges, variable: final_error, target: youngs_modulus, select: {unknown: E, placement.pool: 100}}
      - {what: "Final error of the density, from 20 % off", printed: converges, variable: final_error, target: density,
         select: {unknown: density, placement.pool: 100}}
      - {what: "The load's steady error for pools of 25, 100, 300 and 1,000", printed: 100 only, variable: placement_error, select: {unknown: input}}
