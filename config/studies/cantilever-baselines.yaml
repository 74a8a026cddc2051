title: Chosen gauges against random ones, on the cantilever
question: Do the four chosen gauges give a smaller real error than twenty random sets from all candidates?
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
  pool: 100
  spacing: 0.01
  count: 4
record: {kind: simulated, dt: 1.0e-3, duration: 0.5, hold: first}
estimator: {kind: extended, exact_model: true, input_step_std: 1000.0, hold: first, start: rest}
score_from: 0.2             # once a parameter has left its first guess
sweep:
  set:
    variants:
      chosen: {}
      no exchange: {placement.exchange: false}
      published screening: {placement.screening: signal, placement.exchange: false}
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
      random 11: {placement.method: random, placement.seed: 11}
      random 12: {placement.method: random, placement.seed: 12}
      random 13: {placement.method: random, placement.seed: 13}
      random 14: {placement.method: random, placement.seed: 14}
      random 15: {placement.method: random, placement.seed: 15}
      random 16: {placement.method: random, placement.seed: 16}
      random 17: {placement.method: random, placement.seed: 17}
      random 18: {placement.method: random, placement.seed: 18}
      random 19: {placement.method: random, placement.seed: 19}
      random 20: {placement.method: random, placement.seed: 20}
  unknown:
    variants:
      input: {estimator.kind: augmented}   # equal to the extended filter here, and quicker
      E: {inputs.force.known: true, parameters: [youngs_modulus], model_error: {youngs_modulus: -0.2}}
      density: {inputs.force.known: true, parameters: [density], model_error: {density: 0.2}}
keep: []
report:
  - {kind: lines, name: input, title: Real error by set of gauges, target: force, select: {unknown: input}}
  - {kind: lines, name: youngs-modulus, title: Real error by set of gauges, score: rmse, target: youngs_modulus, select: {unknown: E}}
  - {kind: lines, name: density, title: Real error by set of gauges, score: rmse, target: density, select: {unknown: density}}
  - {kind: lines, name: parameters, title: The predicted error by set of gauges, score: placement_error, select: {unknown: [E, density]}}
  - {kind: table, title: Errors of every set, scores: [placement_error, nrmse, rmse, final_error]}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own mesh, modes and hold, as in the thesis, but for the first guess of a parameter.
    assumed: a comparison beyond the thesis, whose random sets come from its screened pool and are tried for E alone.
    findings:
      - {what: "Load nrmse of the chosen set, without the exchange pass, with the published screening, and by effective independence",
         printed: not run, target: force,
         select: {unknown: input, set: &methods [chosen, no exchange, published screening, effective independence]}}
      - {what: Load nrmse of 20 random sets from all candidates, printed: not run, target: force, reduce: range,
         select: {unknown: input, set: &random [
           random 1, random 2, random 3, random 4, random 5, random 6, random 7, random 8, random 9, random 10,
           random 11, random 12, random 13, random 14, random 15, random 16, random 17, random 18, random 19, random 20]}}
      - {what: RMS error of E by those four methods (Pa), printed: not run, variable: rmse, target: youngs_modulus, select: {unknown: E, set: *methods},
         note: "A parameter's error is one draw of the noise, and the placement takes the parameter to wander, which it does not."}
      - {what: RMS error of E with the random sets (Pa), printed: not run, variable: rmse, target: youngs_modulus, reduce: range,
         select: {unknown: E, set: *random}}
      - {what: RMS error of the density by those four methods (kg/m3), printed: not run, variable: rmse, target: density,
         select: {unknown: density, set: *methods}}
      - {what: RMS error of the density with the random sets (kg/m3), printed: not run, variable: rmse, target: density, reduce: range,
         select: {unknown: density, set: *random}}
    stand_in: true
    claims:
      - says: For the load, the chosen gauges beat the median of twenty random sets from all candidates.
        own: true
        views: input
        tests:
          - {what: Load nrmse over that median, target: force, select: {unknown: input, set: chosen}, over: {select: {set: *random}, reduce: median}, below: 1}
