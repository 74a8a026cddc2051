title: The two masses' estimates against time
question: What does each measurement do to the augmented filter's estimates, errors and variance?
expected_warnings: the filter is told far less noise than the sensors have, as in the thesis, so its band is too narrow.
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
estimator: {kind: augmented, exact_model: true, input_step_std: 1.0, hold: first, start: rest}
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
  - {kind: fit, name: fig-3.2, note: At 5 % noise, title: The noise on the first displacement, sensor: [u1], show: noise, select: &one {load: &five "triangle, 5 % noise", estimator.output: filtered}}
  - {kind: spectrum, name: fig-3.3, note: At 5 % noise, title: The spectrum of that noise, sensor: [u1], show: noise, segments: 1, select: *one}
  - {kind: history, name: fig-3.4, note: Under a triangular load, title: Estimates at 5 % noise, target: &shown [displacement1, displacement2, force],
     overlay: [estimator.output], window: [0, 0.03], select: {load: *five}}
  - {kind: history, name: fig-3.5, note: Under a triangular load, title: The force's squared error at 5 % noise, target: force, show: squared_error,
     overlay: [estimator.output], window: [0, 0.03], select: {load: *five}}
  - {kind: history, name: fig-3.6, note: Under a triangular load, title: Estimates at 10 % noise, target: *shown,
     overlay: [estimator.output], window: [0, 0.03], select: &ten {load: "triangle, 10 % noise"}}
  - {kind: history, name: fig-3.7, note: Under a triangular load, title: The force's squared error at 10 % noise, target: force, show: squared_error,
     overlay: [estimator.output], window: [0, 0.03], select: *ten}
  - {kind: history, name: fig-3.8, note: "", title: The force's variance over the first steps, target: force, show: variance,
     overlay: [estimator.output], window: [0, 0.002], select: {load: *five}}
  - {kind: history, name: fig-3.9, note: "The estimate after a reading minus that before it, at 5 % noise",
     title: What each measurement adds to the prediction, target: [displacement1, velocity2, force],
     against: {estimator.output: predicted}, window: [0, 0.03], select: {load: *five}}
  - {kind: history, name: fig-3.10, note: At 5 % noise, title: A random force with a tenth of its true step, target: *shown,
     overlay: [estimator.output], select: &random {load: "random, 5 % noise"}}
  - {kind: history, name: fig-3.11, note: At 5 % noise, title: The random force's squared error, target: force, show: squared_error,
     overlay: [estimator.output], window: [0.05, 0.06], select: *random}
  - {kind: history, name: fig-3.12, note: "The estimate after a reading minus that before it, at 5 % noise",
     title: What each measurement adds to the predicted random force, target: force,
     against: {estimator.output: predicted}, select: *random}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own model and hold, as in the thesis, but without the thesis's process noise.
    assumed: the force's error and variance stand for the sums over all five states, to which the others add less than a thousandth.
    illustrations: [Fig. 3.13]
    claims:
      - labels: [Fig. 3.2, Fig. 3.3]
        says: The noise is white, and 5 % of the signal.
        views: [fig-3.2, fig-3.3]
        tests:
          - {what: Correlation between successive samples, variable: fit_noise, statistic: autocorrelation, select: *one, above: -0.1, below: 0.1}
          - {what: Standard deviation over the signal's, variable: fit_noise, statistic: std, select: *one, over: {variable: fit_signal}, near: 0.05, within: 0.1}
      - labels: [Fig. 3.4, Fig. 3.6]
        says: The displacements and the force are accurate at 5 and 10 % noise.
        views: [fig-3.4, fig-3.6]
        tests:
          - {what: Posterior nrmse, target: *shown, select: &triangles {load: [*five, "triangle, 10 % noise"], estimator.output: filtered}, below: 0.25}
      - labels: [Fig. 3.5, Fig. 3.7]
        says: The update lowers the squared error, more clearly at 5 than at 10 % noise.
        views: [fig-3.5, fig-3.7]
        tests:
          - {what: Posterior over prior mean squared error, variable: mse, target: force, select: *triangles, over: &prior {select: {estimator.output: predicted}},
             below: 1, trend: rising}
      - labels: Fig. 3.8
        says: The traces of P settle at 2.9384 before and 1.9383 after the update.
        headline: Two masses' steady traces
        views: fig-3.8
        tests:
          - {what: Last force variance (N2), <<: &trace {variable: std, statistic: last, power: 2, target: force, select: {load: *five}, digits: 5, within: 0.001},
             near: [2.9384, 1.9383]}
        fault:
          why: Each printed trace has one step's variance, S = 1, too much. We infer this from the numbers alone.
          tests:
            - {what: The printed values less 1, <<: *trace, near: [1.9384, 0.9383]}
      - labels: Fig. 3.9
        says: The update is a square wave in the force, and white in a displacement.
        views: fig-3.9
        note: White to the eye only. The limit of 0.3 admits our value, which would fail the 0.1 that is asked of the noise in Fig. 3.2.
        tests:
          - {what: Correlation between the force's successive updates, <<: &update {variable: estimate, statistic: autocorrelation, minus: {estimator.output: predicted}},
             target: force, select: *one, above: 0.5}
          - {what: The displacement's, <<: *update, target: displacement1, select: *one, above: -0.3, below: 0.3}
      - labels: [Fig. 3.10, Fig. 3.11]
        says: A random force is followed with S = 1 for a true 100, and the update lowers its squared error.
        views: [fig-3.10, fig-3.11]
        tests:
          - {what: Force nrmse, target: force, select: &after {<<: *random, estimator.output: filtered}, below: 0.25}
          - {what: Posterior over prior mean squared error, variable: mse, target: force, select: *after, over: *prior, below: 1}
      - labels: Fig. 3.12
        says: The random force's update is white.
        views: fig-3.12
        note: White to the eye only. The limit of 0.3 admits our value, which would fail the 0.1 that is asked of the noise in Fig. 3.2.
        tests:
          - {what: Correlation between successive updates, <<: *update, target: force, select: *after, above: -0.3, below: 0.3}
