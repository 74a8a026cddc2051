title: Prior and posterior densities of a position
question: How does each reading move and narrow the filter's density?
# A unit spring on a nearly rigid base, which acts statically: its displacement is the force, a random walk.
structure: {kind: chain, masses: [1.0e9, 1.0e-6], springs: [1.0e9, 1.0], damping_ratio: 0.5, modes: 1, static_correction: true}
inputs:
  force:
    kind: force
    at: 2
    signal:
      kind: sum
      terms: [{kind: pulse, amplitude: 10.0, start: 0.0, duration: 1000.0}, {kind: random_walk, step_std: 0.0707107}]   # Q = 0.005
sensors:
  reading: {kind: displacement, at: 2, noise: 1.224745, label: Position}   # R = 1.5
targets:
  position: {kind: displacement, at: 2, label: Position}
record: {kind: simulated, dt: 1.0, duration: 50.0, start: static, hold: first}
estimator: {kind: augmented, exact_model: true, input_step_std: 0.0707107, hold: first, initial_input: 6.0, initial_input_std: 1.0}
sweep:
  density:
    variants:
      prior: {estimator.output: predicted}
      posterior: {estimator.output: filtered}
keep: [histories]
report:
  - {kind: density, name: fig-2.7, title: The position before and after a reading, target: position, times: [0, 10, 49], overlay: density}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own model, as in the thesis.
    claims:
      - says: Both densities narrow from step to step, and the prior stays wider by one step of the walk.
        own: true
        views: fig-2.7
        tests:
          - {what: Posterior deviation at three steps, variable: std, target: position, entries: {sample: [1, 11, 50]}, select: {density: posterior}, trend: falling}
          - {what: Steady prior variance, variable: steady_std, power: 2, target: position, select: {density: prior}, near: 0.089139, within: 0.001, digits: 4}
