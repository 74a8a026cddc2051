title: Random model errors on the beam
question: How much does the force's estimate scatter over Wishart realisations of M and K?
structure:                  # node n of the thesis lies at (n - 1) x 0.125 m
  kind: beam
  segments: [{length: 4.0, area: 1.86e-3, second_moment: 5.16e-6, shear_area: 4.2e-4, diameter: 0.12}]
  elements: 32
  youngs_modulus: 6.9e10
  density: 2700.0
  poisson_ratio: 0.353
  supports: [{at: 0.5, kind: pinned}, {at: 3.5, kind: pinned}]
  calibrate: {frequency: 42.8}
  rayleigh: {ratio: 0.01, frequencies: [42.8, 154.5]}
inputs:
  hammer: {kind: force, at: 1.5, signal: {kind: hammer, amplitude: 1000.0, duration: 6.0e-3, times: [0.05]}}
sensors:
  accel: {kind: acceleration, at: 2.0, noise: 0.05}
  gauge1: {kind: strain, at: 2.5, noise: 1.0e-7}
  gauge2: {kind: strain, at: 2.0, noise: 1.0e-7}
  gauge3: {kind: strain, at: 1.5, noise: 1.0e-7}
noise_correlation: [{sensors: [gauge1, gauge2, gauge3], coefficient: 0.85}]
targets:
  midspan: {kind: displacement, at: 2.0}
record: {kind: simulated, dt: 4.16666666667e-4, duration: 0.4, hold: first}
model_noise: {displacement: 3.16e-7, velocity: 3.16e-7}
judge_inputs: true
estimator: {kind: augmented, input_step_std: 3160.0, hold: first}
model_error: {mass_dispersion: 0.1, stiffness_dispersion: 0.1}
sweep:
  inputs.hammer.at: [1.5, 0.125]    # nodes 13 and 2
  model:
    variants:
      undistorted: {model_error.mass_dispersion: 0.0, model_error.stiffness_dispersion: 0.0}
      distorted: {}
  model_error.seed: {seeds: 10}     # as published; write 1000 for a distribution
uncertain: {inputs.hammer.at: true}
exclude: [{model: undistorted, model_error.seed: [1, 2, 3, 4, 5, 6, 7, 8, 9]}]
keep: [histories, curves]
report:
  - {kind: lines, title: Error of each random model, x: model_error.seed, hue: model}
  - {kind: history, name: fig-3.32, title: The force at node 13 from ten random models, target: hammer, window: [0.04, 0.1],
     overlay: [model, model_error.seed], highlight: undistorted, select: {inputs.hammer.at: 1.5}}
  - {kind: history, name: fig-3.33, title: The force at node 2 from ten random models, target: hammer, window: [0.04, 0.1],
     overlay: [model, model_error.seed], highlight: undistorted, select: {inputs.hammer.at: 0.125}}
  - {kind: history, name: fig-3.34, title: The displacement from ten random models, target: midspan, window: [0.04, 0.2],
     overlay: [model, model_error.seed], highlight: undistorted, select: {inputs.hammer.at: 1.5}}
  - {kind: table, title: Errors of every model, scores: [nrmse, peak_error], average: []}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the undistorted model. The laboratory's records are not available.
    assumed: the matrices are unbiased, so their inverses are not.
    items:
      - {labels: [Fig. 3.32, Fig. 3.33], shows: "Ten random models keep the impact's amplitude, and ring after it", verdict: differs,
         views: [fig-3.32, fig-3.33],
         note: "The ringing is as severe as published, but here it also spoils the peak. The thesis tuned S on real readings and gives it no unit, so its smoothing cannot be repeated."}
      - {labels: Fig. 3.34, shows: The displacements are virtually unaffected, verdict: differs, views: fig-3.34,
         note: "They suffer far less than the force, but the worst models spoil them too, through the force's ringing."}
    findings:
      - {what: Relative scatter of the first three frequencies, printed: "0.0190, 0.0204, 0.0193", variable: natural_frequency, reduce: scatter,
         select: &near {inputs.hammer.at: 1.5, model: distorted}, note: Ten draws fix a scatter only to a quarter of itself.}
      - {what: "Error of the force's peak at node 13, over the ten models", printed: consistent, variable: peak_error, target: hammer, reduce: range, select: *near}
      - {what: Error of the force's peak at node 2, printed: consistent, variable: peak_error, target: hammer, reduce: range,
         select: &far {inputs.hammer.at: 0.125, model: distorted}}
      - {what: Force nrmse at node 13, printed: severe ringing, target: hammer, reduce: range, select: *near}
      - {what: Force nrmse at node 2, printed: severe ringing, target: hammer, reduce: range, select: *far}
      - {what: Force nrmse of the undistorted model at nodes 13 and 2, printed: less ringing, target: hammer, select: {model: undistorted}}
      - {what: Displacement nrmse at node 13, printed: virtually unaffected, target: midspan, reduce: range, select: *near}
      - {what: Displacement nrmse at node 2, printed: not shown, target: midspan, reduce: range, select: *far}
