title: Joint estimation on the cantilever
question: Which combinations of load, E and density fail the test at one instant, and which does a whole record identify?
expected_warnings: a quasi-static load cannot give the density.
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
  criterion: steady_state   # the thesis's
  candidates:
    gauge: {kind: strain, noise: 1.0e-6}
  screening: signal         # as published
  pool: 100
  spacing: 0.01
  count: 4
record: {kind: simulated, dt: 1.0e-3, duration: 1.0, hold: first}
estimator: {kind: extended, exact_model: true, input_step_std: 1000.0, hold: first, start: rest}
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
  - {kind: heatmap, score: pbh_condition, title: The PBH test with rows and columns of unit length}
  - {kind: heatmap, name: unscaled, score: pbh_condition_unscaled, title: "The PBH test in SI units, as in the thesis"}
  - {kind: heatmap, score: final_error, title: Error at the end of the record}
  - {kind: history, title: The load and E estimated together, select: {unknown: input + E, training: record}}
  - {kind: table, title: Tests and errors of every case, scores: [pbh_condition, pbh_condition_unscaled, nrmse, final_error]}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own mesh, modes and hold, as in the thesis, but for the first guess of a parameter.
    assumed: the instant of the test. The thesis runs it on the hub only.
    findings:
      - {what: "The thesis's PBH condition number for the load, E and the density alone, near resonance", printed: low, variable: pbh_condition_unscaled,
         select: &single {unknown: [input, E, density], training: instant}}
      - {what: "The thesis's for load + E, load + density, E + density, and all three", printed: decades higher, variable: pbh_condition_unscaled,
         select: &joint {unknown: [input + E, input + density, E + density, input + E + density], training: instant}}
      - {what: "The thesis's for the single unknowns under a quasi-static load", printed: low, variable: pbh_condition_unscaled,
         select: {<<: *single, training: quasi-static}, note: The thesis excites the density near resonance instead.}
      - {what: "The thesis's for the joint cases under a quasi-static load", printed: decades higher, variable: pbh_condition_unscaled,
         select: &slow {<<: *joint, training: quasi-static}, note: "Its 20 Hz are quasi-static for a hub of 622 Hz."}
      - {what: The joint cases' estimates under a quasi-static load, printed: not good, variable: status, select: *slow}
      - {what: The scaled condition number for the single unknowns, printed: not run, variable: pbh_condition, select: *single}
      - {what: The scaled one for the joint cases, printed: not run, variable: pbh_condition, select: *joint,
         note: "In motion, inertia gives the strains a pattern of their own, so the pairs pass."}
      - {what: "E's final error over a whole record, with the load or with the density", printed: not good, variable: final_error,
         target: youngs_modulus, select: {unknown: [input + E, E + density], training: record}}
      - {what: "The density's, with the load or with E", printed: not good, variable: final_error,
         target: density, select: {unknown: [input + density, E + density], training: record}}
      - {what: All three over a whole record, printed: not good, variable: status, select: {unknown: input + E + density, training: record},
         note: Scaling all three together changes no strain.}
      - {what: The density under a quasi-static load, printed: needs a resonance, variable: status, select: {unknown: density, training: quasi-static}}
    stand_in: true
    claims:
      - says: Near a resonance, a whole record identifies any two of the load, E and the density, but never all three.
        own: true
        views: heatmap-final_error
        tests:
          - {what: Final error of E, variable: final_error, target: youngs_modulus, select: {unknown: [input + E, E + density], training: record}, below: 0.01}
          - {what: Of the density, variable: final_error, target: density, select: {unknown: [input + density, E + density], training: record}, below: 0.01}
          - {what: Status of all three, variable: status, select: {unknown: input + E + density}, equals: unidentifiable}
