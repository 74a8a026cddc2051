title: A wandering position from noisy readings
question: How does a Kalman filter recover from a wrong start, and where does its variance settle?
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
error_limit: 1.0            # the position wanders little beside the noise
del_limit: 1.0
sweep:
  estimator.output: [predicted, filtered]
keep: [histories, fits]
report:
  - {kind: fit, name: fig-2.5, note: After each reading, title: The readings and the estimate, select: {estimator.output: filtered}}
  - {kind: history, name: fig-2.6, title: The variance before and after each reading, target: position, show: variance, overlay: [estimator.output]}
  - {kind: history, name: fig-2.7, note: After each reading, title: The estimate and its band, target: position, select: {estimator.output: filtered}}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own model, as in the thesis.
    illustrations: [Fig. 2.1, Fig. 2.2, Fig. 2.3, Fig. 2.4]
    claims:
      - labels: Fig. 2.5
        says: The estimate rises from 6 to the true value near 10.
        views: fig-2.5
        tests:
          - {what: First prediction, variable: estimate, target: position, entries: {sample: [1]}, select: {estimator.output: predicted}, near: 6, within: 0.001}
          - {what: Mean estimate over the truth's in the last 20 steps, variable: estimate, target: position, statistic: mean, window: [30, 50],
             over: {variable: reference}, near: 1, within: 0.06}
      - labels: Fig. 2.6
        says: The posterior variance falls to 0.0841.
        headline: The scalar variance settles at 0.0841
        views: fig-2.6
        tests:
          - {what: Steady variance, variable: steady_std, power: 2, target: position, select: &after {estimator.output: filtered}, near: 0.0841, within: 0.001, digits: 4}
          - {what: Variance at the last step, variable: std, statistic: last, power: 2, target: position, select: *after, near: 0.0841, within: 0.01}
      - labels: Fig. 2.7
        says: The posterior density is always narrower than the prior.
        views: fig-2.7
        note: The study scalar-densities draws the densities themselves.
        tests:
          - {what: Standard deviation after over before each reading, variable: std, target: position, select: *after,
             over: {select: {estimator.output: predicted}}, below: 1}
