title: The two masses' estimates against time
question: What does each measurement do to the augmented filter's estimates, errors and variance?
# Warnings are expected: the filter is told far less noise than the sensors have, as in the thesis, so its band is too
# narrow.
structure: {kind: chain, masses: [1.0, 1.5], springs: [3.0e5, 4.0e5], dampers: [2.0, 1.0]}
inputs:
  force: {kind: force, at: 2, signal: {kind: triangle, amplitude: 400.0, period: 4.0e-3}}
sensors:                    # the thesis tells the filter R = 1e-10 I at every noise level
  u1: {kind: displacement, at: 1, noise_ratio: 0.05, assumed_noise: 1.0e-5}
  u2: {kind: displacement, at: 2, noise_ratio: 0.05, assumed_noise: 1.0e-5}
  a1: {kind: acceleration, at: 1, noise_ratio: 0.05, assumed_noise: 1.0e-5}
  a2: {kind: acceleration, at: 2, noise_ratio: 0.05, assumed_noise: 1.0e-5}
targets:
  displacement1: {kind: displacement, at: 1}
  displacement2: {kind: displacement, at: 2}
  velocity1: {kind: velocity, at: 1}
  velocity2: {kind: velocity, at: 2}
record: {kind: simulated, dt: 1.0e-4, duration: 0.1, hold: first}
model_noise: {displacement: 1.0e-5, velocity: 1.0e-5}
estimator: {kind: augmented, input_step_std: 1.0, hold: first, start: rest}
sweep:
  load:
    variants:
      triangle, 5 % noise: {}
      triangle, 10 % noise: {sensors.*.noise_ratio: 0.1}
      random, 5 % noise: {inputs.force.signal: {kind: random_walk, step_std: 10.0}}
  estimator.output: [predicted, filtered]
uncertain: {load: true}
keep: [histories, fits]
report:
  - {kind: fit, name: fig-3.2, title: The noise on the first displacement, sensor: [u1], show: noise, select: &one {load: &five "triangle, 5 % noise", estimator.output: filtered}}
  - {kind: spectrum, name: fig-3.3, title: The spectrum of that noise, sensor: [u1], show: noise, segments: 1, select: *one}
  - {kind: history, name: fig-3.4, title: Estimates at 5 % noise, target: &shown [displacement1, displacement2, force],
     overlay: [estimator.output], window: [0, 0.03], select: {load: *five}}
  - {kind: history, name: fig-3.5, title: The force's squared error at 5 % noise, target: force, show: squared_error,
     overlay: [estimator.output], window: [0, 0.03], select: {load: *five}}
  - {kind: history, name: fig-3.6, title: Estimates at 10 % noise, target: *shown,
     overlay: [estimator.output], window: [0, 0.03], select: &ten {load: "triangle, 10 % noise"}}
  - {kind: history, name: fig-3.7, title: The force's squared error at 10 % noise, target: force, show: squared_error,
     overlay: [estimator.output], window: [0, 0.03], select: *ten}
  - {kind: history, name: fig-3.8, title: The force's variance over the first steps, target: force, show: variance,
     overlay: [estimator.output], window: [0, 0.002], select: {load: *five}}
  - {kind: history, name: fig-3.9, title: What each measurement adds to the prediction, target: [displacement1, velocity2, force],
     against: {estimator.output: predicted}, window: [0, 0.03], select: {load: *five}}
  - {kind: history, name: fig-3.10, title: A random force with a tenth of its true step, target: *shown,
     overlay: [estimator.output], select: &random {load: "random, 5 % noise"}}
  - {kind: history, name: fig-3.11, title: The random force's squared error, target: force, show: squared_error,
     overlay: [estimator.output], window: [0.05, 0.06], select: *random}
  - {kind: history, name: fig-3.12, title: What each measurement adds to the predicted random force, target: force,
     against: {estimator.output: predicted}, select: *random}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own model and hold, as in the thesis, but without the thesis's process noise.
    assumed: the force's error and variance stand for the sums over all five states, to which the others add less than a thousandth.
    illustrations: [Fig. 3.13]
    items:
      - {labels: [Fig. 3.2, Fig. 3.3], shows: White noise on a displacement and its spectrum, verdict: reproduced, views: [fig-3.2, fig-3.3]}
      - {labels: [Fig. 3.4, Fig. 3.6], shows: The displacements and the force at 5 and 10 % noise, verdict: reproduced, views: [fig-3.4, fig-3.6]}
      - {labels: [Fig. 3.5, Fig. 3.7], shows: The update lowers the squared error, verdict: reproduced, views: [fig-3.5, fig-3.7]}
      - {labels: Fig. 3.8, shows: The covariance settles within a few steps, verdict: differs, views: fig-3.8,
         note: "It settles as fast, but at 1.938 and 0.938. Each printed trace is higher by S = 1, one step's variance."}
      - {labels: Fig. 3.9, shows: The update is a square wave in the force and white in a displacement, verdict: reproduced, views: fig-3.9}
      - {labels: Fig. 3.10, shows: A random force is followed with S = 1 for a true 100, verdict: reproduced, views: fig-3.10}
      - {labels: Fig. 3.11, shows: The update lowers the random force's squared error, verdict: reproduced, views: fig-3.11}
      - {labels: Fig. 3.12, shows: The random force's update is white, verdict: reproduced, views: fig-3.12}
    findings:
      - {what: "Force nrmse at 5 % noise, prior and posterior", printed: accurate, target: force, select: {load: *five}}
      - {what: "Force nrmse at 10 % noise, prior and posterior", printed: accurate, target: force, select: *ten}
      - {what: "Nrmse of the random force, prior and posterior", printed: sufficient, target: force, select: *random,
         note: "These cases are flagged because the thesis tells the filter far less noise than the sensors have."}
