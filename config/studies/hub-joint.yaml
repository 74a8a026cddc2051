title: Joint estimation on the hub
question: Which combinations of load, E and density fail the test at one instant, and which does a whole record identify?
structure: {kind: hub, modes: 10, damping_ratio: 0.01}
inputs:
  force:
    kind: force
    at: blade_1
    direction: x
    signal:                 # density shows only near a resonance; the first is at 76 Hz
      kind: sum
      terms: [{kind: sine, amplitude: 1.0e6, frequency: 20.0}, {kind: sine, amplitude: 1.0e5, frequency: 74.0}]
placement:
  criterion: steady_state   # the thesis's
  candidates:
    gauge: {kind: strain, noise: 1.0e-6}
  screening: signal         # as published
  pool: 100
  spacing: 0.05
  count: 4
record: {kind: simulated, dt: 1.0e-3, duration: 1.0, hold: first}
estimator: {kind: extended, exact_model: true, input_step_std: 1.0e5, hold: first, start: rest}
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
      the thesis's tone:    # 20 Hz on its hub of 622 Hz
        {inputs.force.signal: {kind: sine, amplitude: 1.0e6, frequency: 2.45}, placement.instant: 0.512}
      its tone for the density:   # 600 Hz there
        {inputs.force.signal: {kind: sine, amplitude: 1.0e6, frequency: 73.3}, placement.instant: 0.512}
exclude: [{training: its tone for the density, unknown: [input, E, input + E, input + density, E + density, input + E + density]}]
keep: [histories]
report:
  - {kind: heatmap, score: pbh_condition, name: scaled, title: The PBH test with rows and columns of unit length}
  - {kind: heatmap, name: unscaled, score: pbh_condition_unscaled, title: "The PBH test in SI units, as in the thesis"}
  - {kind: heatmap, score: final_error, title: Error at the end of the record}
  - {kind: history, title: The load and E estimated together, select: {unknown: input + E, training: record}}
  - {kind: table, title: Tests and errors of every case, scores: [pbh_condition, pbh_condition_unscaled, nrmse, final_error]}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own mesh, modes and hold, as in the thesis, but for the first guess of a parameter.
    assumed: the instant of the test. The hub is a stand-in, and the thesis's tones are scaled to its first frequency.
    stand_in: true
    claims:
      - labels: [Table 6.1, Table 6.2]
        says: The load, E and the density can each be estimated alone, but no two of them together.
        headline: No two unknowns together
        views: scaled
        note: This is so under the thesis's tone, far below resonance. With a second tone near resonance, only the triple fails.
        tests:
          - {what: Status of the load and of E alone, variable: status, select: {unknown: [input, E], training: the thesis's tone}, equals: ok}
          - {what: Of the density alone, variable: status, select: {unknown: density, training: its tone for the density}, equals: ok}
          - {what: Of the four joint cases, variable: status, equals: unidentifiable,
             select: &joint {unknown: [input + E, input + density, E + density, input + E + density], training: the thesis's tone}}
      - labels: Fig. 6.9
        says: The PBH condition number of each joint case is decades above those of the single unknowns.
        views: unscaled
        unexplained: In SI units, the number mostly measures the unit of E. The thesis does not give its scaling.
        tests:
          - {what: Each joint case's over the larger of the load's and E's, variable: pbh_condition_unscaled, select: *joint,
             over: {select: {unknown: [input, E]}, reduce: max}, above: 100}
