title: Four gauges on the hub
question: Where do four strain gauges give the load, E or the density best, and how much do the screening and the pool matter?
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
  placement.screening: [information, signal]   # the thesis screens by signal
  placement.pool: [25, 100, 1000]
exclude: [{placement.screening: information, placement.pool: 1000}]
keep: [histories, curves, fits]
report:
  - {kind: heatmap, title: The predicted error by screening and pool, score: placement_error, x: placement.pool, y: placement.screening}
  - {kind: sketch, title: The gauges from the published screening, cases: all, select: &thesis {placement.screening: signal, placement.pool: 100}}
  - {kind: sketch, name: informative, title: The gauges for the load from the default screening,
     select: {unknown: input, placement.screening: information, placement.pool: 100}}
  - {kind: placement, title: The predicted error as gauges are removed, select: *thesis}
  - {kind: history, title: The estimate from the chosen gauges, cases: all, window: [0, 0.3], select: *thesis}
  - {kind: fit, title: The fit at one of the four gauges, cases: all, sensor: [gauge_1], window: [0, 0.15], select: *thesis}
  - {kind: modes, title: The hub's modes}
  - {kind: table, title: Errors of every case, scores: [nrmse, final_error, placement_error, pool_size]}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own mesh, modes and hold, as in the thesis, but for the first guess of a parameter.
    assumed: a stand-in hub, since the thesis's mesh is proprietary; one training load for all three unknowns, scaled to its first mode.
    illustrations: [Fig. 1.2]
    stand_in: true
    claims:
      - labels: Fig. 1.3
        says: The hub's ten modes, from 622 Hz.
        views: modes
        note: The hub's mesh is proprietary, so the stand-in's modes, from 76 Hz, cannot be compared.
      - labels: [Fig. 6.10, Fig. 6.12, Fig. 6.14]
        says: The chosen gauges, and the predicted error as gauges are removed, for E, the density and the load on the hub.
        views: [placement, sketch]
        note: >
          The places, and the two clusters of two gauges for E, cannot be compared without the thesis's geometry.
          That the error grows is no test, since removing a gauge cannot lower it.
      - labels: [Fig. 6.11, Fig. 6.13, Fig. 6.15]
        says: Four gauges give E, the density or the load on the hub, and are matched.
        headline: Four gauges on the hub
        views: [history, fit]
        tests:
          - {what: "Final error of E, from 20 % off", variable: final_error, target: youngs_modulus, select: {<<: *thesis, unknown: E}, below: 0.005}
          - {what: Of the density, variable: final_error, target: density, select: {<<: *thesis, unknown: density}, below: 0.005}
          - {what: Load nrmse, target: force, select: {<<: *thesis, unknown: input}, below: 0.15}
          - {what: RMS error of each fit over its standard deviation, variable: fit_error, statistic: rms, window: [0.1, 1], select: *thesis,
             over: {variable: fit_signal, statistic: std}, below: 0.05}
      - says: From 100 gauges to 4, the metric for E quadruples.
        views: placement
        unexplained: It grows less on our hub, which is a stand-in, with or without a least spacing of the gauges.
        tests:
          - {what: Variance with 4 gauges over that with 100, variable: path_error, power: 2, statistic: peak, select: {<<: *thesis, unknown: E},
             over: {statistic: lowest}, near: 4, within: 0.25}
    findings:
      - {what: First frequency (Hz), printed: 622, variable: natural_frequency, first: 1, select: {<<: *thesis, unknown: input}}
      - {what: "Final error of E, from 20 % off", printed: converges, variable: final_error, target: youngs_modulus, select: {<<: *thesis, unknown: E}}
      - {what: "Final error of the density, from 20 % off", printed: converges, variable: final_error, target: density,
         select: {<<: *thesis, unknown: density}}
      - {what: "Load nrmse with the published screening, for pools of 25, 100 and 1,000", printed: "followed, with a pool of 100", target: force,
         select: {unknown: input, placement.screening: signal}}
      - {what: Load nrmse with the default screening for pools of 25 and 100, printed: not run, target: force,
         select: {unknown: input, placement.screening: information, placement.pool: [25, 100]}}
