title: Gauges on the hub for the blade's three loads
question: Where do four gauges give all three loads of a blade, and does a global search find better places than the greedy one?
structure: {kind: hub, modes: 10, damping_ratio: 0.01}
inputs:
  fx: {kind: force, at: blade_1, direction: x, signal: {kind: sine, mean: 4.0e4, amplitude: 6.0e4, frequency: 0.2}}
  fy: {kind: force, at: blade_1, direction: y, signal: {kind: sine, amplitude: 5.0e4, frequency: 0.3, phase: 1.5708}}
  fz: {kind: force, at: blade_1, direction: z, signal: {kind: sine, mean: 4.0e5, amplitude: 3.0e5, frequency: 0.15}}
placement:
  criterion: steady_state   # the thesis's
  candidates:
    gauge: {kind: strain, noise: 1.0e-7}
  pool: 16                  # 1,820 sets, so the global search tries them all
  spacing: 0.3
  count: 4
record: {kind: simulated, dt: 0.01, duration: 20.0, start: static, hold: first}
estimator: {kind: augmented, exact_model: true, input_step_std: {fx: 700, fy: 900, fz: 3000}, hold: first, start: unknown}
score_from: 0.5
sweep:
  search:
    variants:
      greedy: {placement.exchange: false}
      greedy with swaps: {}
      global: {placement.method: global}
      random: {placement.method: random}
keep: [histories, curves]
report:
  - {kind: sketch, title: The best four gauges, select: {search: global}}
  - {kind: history, title: The blade's loads from those gauges, select: {search: global}}
  - {kind: table, title: Predicted and real errors, scores: [placement_error, nrmse]}
  - kind: published
    source: Cottone (2022)
    stand_in: true
    truth: simulated with the estimator's own mesh, modes and hold.
    assumed: a stand-in hub, and the loads' sizes. They act at the blade's flange, as in section 6.2.
    claims:
      - says: Four placed gauges give all three loads of the blade within 5 %, which a random set does not.
        own: true
        views: [history, sketch]
        tests:
          - {what: Nrmse of each load, select: {search: global}, below: 0.05}
          - {what: That of a random set over it, select: {search: random}, over: {select: {search: global}}, above: 3}
      - says: The best of all sets in the pool is only a little better than the thesis's greedy one, and swaps find it too.
        own: true
        views: table
        tests:
          - {what: Predicted error of the greedy set over the best, variable: placement_error, select: {search: greedy},
             over: {select: {search: global}}, above: 1.001, below: 1.05}
          - {what: The same after swaps, variable: placement_error, select: {search: greedy with swaps}, over: {select: {search: global}}, near: 1, within: 0.001}
