title: The force at both ends of a step
question: Does the filter gain from carrying the next sample's force as a state of its own?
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
model_noise: {displacement: 1.0e-7, velocity: 1.0e-7}
judge_inputs: true
estimator: {kind: augmented, input_step_std: 3160.0, hold: first}
sweep:
  inputs.hammer.at: [2.0, 1.5, 0.125]   # nodes 17, 13 and 2
  filter:
    variants:
      single: {}
      double: {estimator.double: true}
      double, accelerometer alone: {estimator.double: true, sensors.gauge1: null, sensors.gauge2: null, sensors.gauge3: null, noise_correlation: []}
uncertain: {inputs.hammer.at: true}
keep: [histories]
report:
  - {kind: heatmap, title: Error by impact point and filter, target: hammer}
  - {kind: history, title: The force at node 13 with single and double augmentation, target: hammer, window: [0.04, 0.08], overlay: [filter],
     select: {inputs.hammer.at: 1.5, filter: [single, double]}}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own 32 elements, and a force that is linear between samples, which favours the first-order hold. The laboratory's records are not available.
    assumed: the two forces are independent random walks of equal step. Section 4.2 proposes this filter and leaves it open.
    findings:
      - {what: "Force nrmse at nodes 17, 13 and 2 with single augmentation", printed: not given, target: hammer, select: {filter: single}}
      - {what: With double augmentation, printed: an open question, target: hammer, select: {filter: double}}
      - {what: Double augmentation with the accelerometer alone, printed: may become stable, variable: status,
         select: {filter: "double, accelerometer alone"}, note: A static force still shows in no sensor.}
