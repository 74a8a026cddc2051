title: Fewer gauges on the beam
question: What does the force's estimate lose if the accelerometer has three, two or one strain gauges beside it?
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
  inputs.hammer.at: [2.0, 1.75, 1.5, 1.25, 0.875, 0.125]   # nodes 17, 15, 13, 11, 8 and 2
  sensor_set:
    variants:
      three gauges: {}
      two gauges: {sensors.gauge3: null, noise_correlation: [{sensors: [gauge1, gauge2], coefficient: 0.85}]}
      one gauge: {sensors.gauge2: null, sensors.gauge3: null, noise_correlation: []}
  process_noise:
    variants:
      printed: {}           # Q = 1e-14 I
      fitted: {model_noise: {displacement: 1.0e-8, velocity: 1.0e-8}}   # Q = 1e-16 I, fitted to the printed trace of P
uncertain: {inputs.hammer.at: true}
keep: [histories]
report:
  - {kind: heatmap, title: Error by impact point and gauges}
  - {kind: history, title: "The hammer's force from three, two and one gauges", note: With the fitted process noise,
     select: &fitted {process_noise: fitted}, cases: all, overlay: [sensor_set], target: hammer, window: [0.04, 0.08]}
  - {kind: table, title: Errors of every case, scores: [nrmse, peak_error]}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own 32 elements, and a force that is linear between samples, which favours the first-order hold. The laboratory's records are not available.
    stand_in: true
    assumed: the set of two lacks gauge 3. The set of one is gauge 1, as the text says. Q is printed or fitted, as in beam-impacts.
    illustrations: [Fig. 3.35]
    claims:
      - labels: [Fig. 3.36, Fig. 3.37, Fig. 3.38, Fig. 3.39, Fig. 3.40, Fig. 3.41]
        says: Each gauge less makes the force worse, and the main loss comes from two gauges to one.
        headline: One gauge is too few
        views: history
        note: With the fitted Q. With the printed one, half the impact is lost already, and the main loss comes from three gauges to two.
        tests:
          - {what: "Force nrmse with two gauges over three, with either Q", target: hammer, select: {sensor_set: two gauges},
             over: {select: {sensor_set: three gauges}}, above: 1}
          - {what: "With one gauge over two, with the fitted Q", target: hammer, select: &one {<<: *fitted, sensor_set: one gauge}, over: {select: {sensor_set: two gauges}}, above: 1}
          - {what: "Mean rise of the nrmse from two gauges to one, over that from three to two", target: hammer, reduce: mean, select: *one,
             minus: {sensor_set: two gauges},
             over: {select: {sensor_set: two gauges}, minus: {sensor_set: three gauges}}, above: 1}
