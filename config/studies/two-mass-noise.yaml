title: Two masses under a triangular load
question: >
  How does the augmented filter's force error grow with sensor noise and with the time step, before and after
  each measurement? After Petersen (2014), Table 3.1, whose sum of squared errors is nearly all the force's.
expected_warnings: as in the thesis, the filter is told far less noise than the sensors have, so its band is too narrow.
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
estimator: {kind: augmented, exact_model: true, input_step_std: 1.0, hold: first}
sweep:
  noise_ratio: {keys: [sensors.*.noise_ratio], values: [0.02, 0.05, 0.1]}
  record.dt: [5.0e-5, 1.0e-4, 2.0e-4, 4.0e-4]
  estimator.output: [predicted, filtered]
  record.seed: {seeds: 20}
report:
  - {kind: table, name: petersen, title: Before and after the update, scores: [mse], target: force, columns: estimator.output, select: {record.dt: 1.0e-4}}
  - {kind: heatmap, score: mse, target: force}
  - {kind: lines, name: lines, score: nrmse, title: Error by time step, target: [force, displacement2], x: record.dt, hue: noise_ratio}
  - {kind: table, title: Errors of every case}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own model and hold, as in the thesis, but without the thesis's process noise.
    assumed: the load is a triangle wave from 0 to 400 N. Values are means over 20 seeds; the thesis has one.
    illustrations: [Fig. 3.1]
    claims:
      - labels: Table 3.1
        says: The mean squared error before and after the update, at 2, 5 and 10 % noise.
        headline: Squared errors of two masses
        views: [lines, petersen]
        note: The thesis has one draw of the noise. The cases are flagged because it tells the filter far less noise than the sensors have.
        tests:
          - {what: Prior (N2), variable: mse, target: force, digits: 4, select: {record.dt: 1.0e-4, estimator.output: predicted}, near: [1211, 1356, 1451], within: 0.08}
          - {what: Posterior (N2), variable: mse, target: force, select: {record.dt: 1.0e-4, estimator.output: filtered}, near: [304, 364, 505], within: 0.08}
