title: Joint estimation on the cantilever
question: Which combinations of load, E and density fail the test at one instant, and which does a whole record identify?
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
      input + E: {parameters: [youngs_modulus], model_error: {youngs_modulus: -0.2}}
      input + density: {parameters: [density], model_error: {density: 0.2}}
      E + density: {inputs.force.known: true, parameters: [youngs_modulus, density], model_error: {youngs_modulus: -0.2, density: 0.2}}
      input + E + density: {parameters: [youngs_modulus, density], model_error: {youngs_modulus: -0.2, density: 0.2}}
  training:
    variants:
      record: {}
      instant: {placement.instant: 0.512}
      quasi-static: {inputs.force.signal: {kind: sine, amplitude: 1.0e4, frequency: 0.02, phase: 1.5708}, record.start: static, estimator.start: static}
keep: [histories]
report:
  - {kind: heatmap, score: pbh_condition}
  - {kind: heatmap, score: final_error}
  - {kind: history, select: {unknown: input + E, training: record}}
  - {kind: table, scores: [pbh_condition, nrmse, final_error]}
  - kind: published
    source: Cottone (2022)
    findings:
      - {what: "PBH condition number for the load, E and the density alone", printed: pass, variable: pbh_condition,
         select: {unknown: [input, E, density], training: instant}}
      - {what: "For load + E, load + density, E + density, and all three", printed: all fail, variable: pbh_condition,
         select: {unknown: [input + E, input + density, E + density, input + E + density], training: instant},
         note: "In motion, inertia gives the strains a pattern of their own, so the pairs pass. Only the triple fails."}
      - {what: "E's final error over a whole record, with the load or with the density", printed: not attempted, variable: final_error,
         target: youngs_modulus, select: {unknown: [input + E, E + density], training: record}}
      - {what: "The density's, with the load or with E", printed: not attempted, variable: final_error,
         target: density, select: {unknown: [input + density, E + density], training: record}}
      - {what: All three over a whole record, printed: not attempted, variable: status, select: {unknown: input + E + density, training: record},
         note: Scaling all three together changes no strain.}
      - {what: The density under a quasi-static load, printed: needs a resonance, variable: status, select: {unknown: density, training: quasi-static}}
