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
  spacing: 0.05
  count: 4
record: {kind: simulated, dt: 1.0e-3, duration: 0.3, hold: first}
estimator: {kind: extended, exact_model: true, hold: first, start: rest}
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
  placement.spacing: [0.05, 0.01]   # the thesis removes clusters, but gives no distance
keep: [histories]
report:
  - {kind: history, name: fig-6.3, title: E from the chosen gauges and from ten random sets, overlay: [set], highlight: chosen, window: [0, 0.05],
     note: &spread The pool's gauges are 50 mm apart, select: &apart {placement.spacing: 0.05}}
  - {kind: history, name: fig-6.4, title: The same estimates once they have converged, overlay: [set], highlight: chosen, window: [0.1, 0.3],
     note: *spread, select: *apart}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own mesh, modes and hold, as in the thesis, but for the first guess of a parameter.
    stand_in: true
    assumed: the distance between the pool's gauges.
    claims:
      - labels: [Fig. 6.3, Fig. 6.4]
        says: The chosen set gives E better than ten random sets from the pool.
        headline: Chosen gauges beat random ones
        views: [fig-6.4, fig-6.3]
        note: The pool's spacing was chosen to give this result. With gauges 10 mm apart, the whole pool lies at the root, and the sets hardly differ. The real error is one draw of the noise.
        tests:
          - {what: RMS error over the best random set's, variable: rmse, select: {<<: *apart, set: chosen}, below: 1,
             over: &best {select: {set: [random 1, random 2, random 3, random 4, random 5, random 6, random 7, random 8, random 9, random 10]}, reduce: min}}
          - {what: Predicted error likewise, variable: predicted_std, select: {<<: *apart, set: chosen}, over: *best, below: 1}
