title: Chosen gauges against random ones, on the cantilever
question: Do the four chosen gauges beat ten random sets, and effective independence?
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
  set:
    variants:
      chosen: {}
      no exchange: {placement.exchange: false}
      effective independence: {placement.method: effective_independence}
      random 1: {placement.method: random, placement.seed: 1}
      random 2: {placement.method: random, placement.seed: 2}
      random 3: {placement.method: random, placement.seed: 3}
      random 4: {placement.method: random, placement.seed: 4}
      random 5: {placement.method: random, placement.seed: 5}
      random 6: {placement.method: random, placement.seed: 6}
      random 7: {placement.method: random, placement.seed: 7}
      random 8: {placement.method: random, placement.seed: 8}
      random 9: {placement.method: random, placement.seed: 9}
      random 10: {placement.method: random, placement.seed: 10}
  unknown:
    variants:
      input: {}
      E: {inputs.force.known: true, parameters: [youngs_modulus], model_error: {youngs_modulus: -0.2}}
      density: {inputs.force.known: true, parameters: [density], model_error: {density: 0.2}}
keep: []
report:
  - {kind: lines, name: input, score: placement_error, select: {unknown: input}}
  - {kind: lines, name: parameters, score: placement_error, select: {unknown: [E, density]}}
  - {kind: table, scores: [placement_error, nrmse, final_error]}
  - kind: published
    source: Cottone (2022)
    findings:
      - {what: "Steady error of the chosen set, for the load, E and the density", printed: lowest, variable: placement_error, select: {set: chosen}}
      - {what: The best random set for the load, printed: higher, variable: placement_error, reduce: best,
         select: {unknown: input, set: &random [random 1, random 2, random 3, random 4, random 5, random 6, random 7, random 8, random 9, random 10]}}
      - {what: The best random set for E, printed: higher, variable: placement_error, reduce: best,
         select: {unknown: E, set: *random}}
      - {what: The best random set for the density, printed: higher, variable: placement_error, reduce: best,
         select: {unknown: density, set: *random}}
