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
  hammer: {kind: force, at: 2.0, signal: {kind: hammer, amplitude: 1000.0, duration: 6.0e-3, times: [0.05]}}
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
estimator: {kind: augmented, input_step_std: 3160.0, hold: first}
model_error: {mass_dispersion: 0.1, stiffness_dispersion: 0.1}
sweep:
  model_error.seed: {seeds: 10}     # as published; write 1000 for a distribution
keep: [histories, curves]
report:
  - {kind: lines}
  - {kind: history, window: [0.04, 0.1]}
  - {kind: table, scores: [nrmse, peak_error], average: []}
  - kind: published
    source: Petersen (2014)
    assumed: the matrices are unbiased, so their inverses are not.
    findings:
      - {what: Relative scatter of the first three frequencies, printed: "0.0190, 0.0204, 0.0193", variable: natural_frequency, reduce: scatter,
         note: Ten draws fix a scatter only to a quarter of itself.}
      - {what: Mean error of the force's peak, printed: small, variable: peak_error, target: hammer}
      - {what: Mean force nrmse, printed: severe ringing after the impact, target: hammer}
