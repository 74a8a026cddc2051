title: A larger step during the impact
question: Does the force's estimate gain if its step grows only while the predicted force is above 100 N?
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
  step:                     # S in N2
    variants:
      always 10: {}
      always 1: {estimator.input_step_std: 1.0}
      1, and 10 in the impact: {estimator.input_step_std: 1.0, estimator.impact_threshold: 100.0, estimator.impact_step_std: 3.0}
  process_noise:
    variants:
      printed: {}           # Q = 1e-14 I
      fitted: {model_noise: {displacement: 1.0e-8, velocity: 1.0e-8}}   # Q = 1e-16 I, fitted to the printed trace of P
uncertain: {inputs.hammer.at: true}
keep: [histories]
report:
  - {kind: heatmap, title: Error by impact point and filter, target: hammer}
  - {kind: history, title: The force at node 2 with a constant and a switching step, target: hammer, window: [0.04, 0.08], overlay: [step],
     note: With the fitted process noise, select: {inputs.hammer.at: 0.125, process_noise: fitted}}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own 32 elements, and a force that is linear between samples, which favours the first-order hold. The laboratory's records are not available.
    stand_in: true
    assumed: S rises to the calibrated 10. Section 3.2.3 proposes this filter and does not run it. Q is as in beam-impacts.
    claims:
      - says: At nodes 17 and 13, a step that grows in the impact gives a higher peak than S = 1, and less fluctuation before the impact than S = 10.
        own: true
        views: history
        note: At node 2 its peak is lower than with S = 1.
        tests:
          - {what: Peak over that with S = 1, variable: estimate, target: hammer, statistic: peak, window: [0.05, 0.062],
             select: &near {inputs.hammer.at: [2.0, 1.5], step: "1, and 10 in the impact", process_noise: fitted}, over: {select: {step: always 1}}, above: 1}
          - {what: RMS error before the impact over that with S = 10, variable: error, target: hammer, statistic: rms, window: [0, 0.049],
             select: *near, over: {select: {step: always 10}}, below: 1}
    findings:
      - {what: "Force nrmse at nodes 17, 13 and 2 with S = 10 and the fitted Q", printed: not given, target: hammer, select: {step: always 10, process_noise: fitted}}
      - {what: With S = 1, printed: not given, target: hammer, select: {step: always 1, process_noise: fitted}}
      - {what: With the switching S, printed: should be lower, target: hammer, select: {step: "1, and 10 in the impact", process_noise: fitted}}
