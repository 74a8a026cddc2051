title: Chosen gauges against random ones from the thesis's pool
question: Does E converge more surely with the chosen gauges than with ten random sets from the same pool?
structure: {kind: solid_cantilever, size: [0.1, 0.06, 1.0], divisions: [4, 3, 40], modes: 10, damping_ratio: 0.01}
inputs:
  force:
    kind: force
    at: tip
    direction: y
    known: true
    signal:                 # density shows only near a resonance; the first is at 50 Hz
      kind: sum
      terms: [{kind: sine, amplitude: 1.0e4, frequency: 20.0}, {kind: sine, amplitude: 1.0e3, frequency: 48.0}]
placement:
  criterion: steady_state   # the thesis's
  candidates:
    gauge: {kind: strain, noise: 1.0e-6}
  screening: signal
  exchange: false
  pool: 100
  spacing: 0.01
  count: 4
record: {kind: simulated, dt: 1.0e-3, duration: 0.3, hold: first}
estimator: {kind: extended, hold: first, start: rest}
parameters: [youngs_modulus]
model_error: {youngs_modulus: -0.2}
score_from: 0.1
sweep:
  set:
    variants:
      chosen: {}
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
keep: [histories]
report:
  - {kind: history, name: fig-6.3, title: E from the chosen gauges and from ten random sets, overlay: [set], highlight: chosen, window: [0, 0.05]}
  - {kind: history, name: fig-6.4, title: The same estimates once they have converged, overlay: [set], highlight: chosen, window: [0.1, 0.3]}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own mesh, modes and hold, as in the thesis, but for the first guess of a parameter.
    items:
      - {labels: [Fig. 6.3, Fig. 6.4], shows: The chosen set gives E more consistently than ten random sets, verdict: differs, views: [fig-6.3, fig-6.4],
         note: "The pool's gauges all lie near the root and read nearly the same, so the sets hardly differ."}
    findings:
      - {what: RMS error of E with the chosen set (Pa), printed: lowest, variable: rmse, select: {set: chosen}}
      - {what: With ten random sets from the pool (Pa), printed: higher, variable: rmse, reduce: range,
         select: {set: [random 1, random 2, random 3, random 4, random 5, random 6, random 7, random 8, random 9, random 10]}}
