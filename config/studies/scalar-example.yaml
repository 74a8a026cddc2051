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
record: {kind: simulated, dt: 1.0, duration: 50.0, start: static, hold: first}
estimator: {kind: augmented, input_step_std: 0.0707107, hold: first, initial_input: 6.0, initial_input_std: 1.0}
sweep:
  estimator.output: [predicted, filtered]
keep: [histories, fits]
report:
  - {kind: fit, name: fig-2.5, title: The readings and the estimate, select: {estimator.output: filtered}}
  - {kind: history, name: fig-2.6, title: The variance before and after each reading, show: variance, overlay: [estimator.output]}
  - {kind: history, name: fig-2.7, title: The estimate and its band, cases: all}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own model, as in the thesis.
    illustrations: [Fig. 2.1, Fig. 2.2, Fig. 2.3, Fig. 2.4]
    items:
      - {labels: Fig. 2.5, shows: The estimate rises from 6 to the true value near 10, verdict: reproduced, views: fig-2.5}
      - {labels: Fig. 2.6, shows: The variance falls to 0.0841, verdict: reproduced, views: fig-2.6}
      - {labels: Fig. 2.7, shows: The prior and posterior densities at three steps, verdict: differs, views: fig-2.7,
         note: Each density is drawn as its mean and 95 % band at every step. The noise is another draw.}
    findings:
      - {what: Steady posterior variance, printed: 0.0841, variable: steady_std, power: 2, digits: 4, select: {estimator.output: filtered}}
