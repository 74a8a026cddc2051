title: The force at both ends of a step
question: Does the filter gain from carrying the next sample's force as a state of its own?
expected_warnings: the filter is told the thesis's noise, which is less than the sensors have.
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
sensors:                    # 5 % noise, while the filter is told R = 1e-14. Beside Q, the accelerometer's R is
                            # immaterial, so it is raised to 1e-6, at which the steady state can be solved for
  accel: {kind: acceleration, at: 2.0, noise_ratio: 0.05, assumed_noise: 1.0e-3}
  gauge1: {kind: strain, at: 2.5, noise_ratio: 0.05, assumed_noise: 1.0e-7}
  gauge2: {kind: strain, at: 2.0, noise_ratio: 0.05, assumed_noise: 1.0e-7}
  gauge3: {kind: strain, at: 1.5, noise_ratio: 0.05, assumed_noise: 1.0e-7}
noise_correlation: [{sensors: [gauge1, gauge2, gauge3], coefficient: 0.85}]
targets:
  midspan: {kind: displacement, at: 2.0}
record: {kind: simulated, dt: 4.16666666667e-4, duration: 0.4, hold: first}
model_noise: {displacement: 1.0e-7, velocity: 1.0e-7}
judge_inputs: true
estimator: {kind: augmented, exact_model: true, input_step_std: 3.16, hold: first}   # S = 10 N2
sweep:
  inputs.hammer.at: [2.0, 1.5, 0.125]   # nodes 17, 13 and 2
  filter:
    variants:
      single: {}
      double: {estimator.double: true}
      double, accelerometer alone: {estimator.double: true, sensors.gauge1: null, sensors.gauge2: null, sensors.gauge3: null, noise_correlation: []}
  process_noise:
    variants:
      printed: {}           # Q = 1e-14 I
      fitted: {model_noise: {displacement: 1.0e-8, velocity: 1.0e-8}}   # Q = 1e-16 I, fitted to the printed trace of P
uncertain: {inputs.hammer.at: true}
keep: [histories]
report:
  - {kind: heatmap, title: Error by impact point and filter, target: hammer}
  - {kind: history, title: The force at node 13 with single and double augmentation, target: hammer, window: [0.04, 0.08], overlay: [filter],
     note: With the fitted process noise, select: {inputs.hammer.at: 1.5, process_noise: fitted, filter: [single, double]}}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own 32 elements, and a force that is linear between samples, which favours the first-order hold. The laboratory's records are not available.
    stand_in: true
    assumed: the two forces are independent random walks of equal step. Section 4.2 proposes this filter and leaves it open. Q is as in beam-impacts.
    claims:
      - says: Double augmentation does not rescue an accelerometer alone, since a static force still shows in no sensor.
        own: true
        note: The thesis's remark that it brings the largest zero down to 1e-7 or 1e-6 is not tested.
        tests:
          - {what: Status, variable: status, select: {filter: "double, accelerometer alone"}, equals: undetectable}
    findings:
      - {what: "Force nrmse at nodes 17, 13 and 2 with single augmentation and the fitted Q", printed: not given, target: hammer,
         select: {filter: single, process_noise: fitted}}
      - {what: With double augmentation, printed: an open question, target: hammer, select: {filter: double, process_noise: fitted}}
