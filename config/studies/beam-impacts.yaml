title: Hammer impacts on a laboratory beam
question: How do the impact's place, the sampling rate and the hold order change the force's estimate?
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
  overhang: {kind: displacement, at: 0.125}
  midspan: {kind: displacement, at: 2.0}
record: {kind: simulated, dt: 4.16666666667e-4, duration: 0.4, hold: first}
model_noise: {displacement: 1.0e-7, velocity: 1.0e-7}
judge_inputs: true
estimator: {kind: augmented, exact_model: true, input_step_std: 3.16, hold: first}   # S = 10 N2
sweep:
  inputs.hammer.at: [2.0, 1.75, 1.5, 1.25, 0.875, 0.125]   # nodes 17, 15, 13, 11, 8 and 2
  rate:
    variants:
      1200 Hz: {record.dt: 8.33333333333e-4}
      2400 Hz: {}
  estimator.hold: [zero, first]
  process_noise:
    variants:
      printed: {}           # Q = 1e-14 I
      fitted: {model_noise: {displacement: 1.0e-8, velocity: 1.0e-8}}   # Q = 1e-16 I, fitted to the printed trace of P
exclude: [{estimator.hold: zero, rate: 1200 Hz}]
uncertain: {inputs.hammer.at: true}
keep: [histories, curves]
report:
  - {kind: heatmap, title: Error by impact point and filter, target: hammer, x: inputs.hammer.at}
  - {kind: history, name: force, title: The hammer's force with the printed and the fitted process noise, note: Sampled at 2400 Hz, target: hammer,
     window: [0.04, 0.08], cases: all, overlay: [process_noise], select: &first {rate: 2400 Hz, estimator.hold: first}}
  - {kind: spectrum, name: fig-3.23, title: The force's spectrum at node 17 and 1200 Hz, note: &fit With the fitted process noise, target: hammer, segments: 1,
     select: &node17 {inputs.hammer.at: 2.0, rate: 1200 Hz, estimator.hold: first, process_noise: fitted}}
  - {kind: spectrum, name: fig-3.25, title: The force's spectrum at node 15 and 2400 Hz, note: *fit, target: hammer, segments: 1,
     select: &node15 {<<: *first, inputs.hammer.at: 1.75, process_noise: fitted}}
  - {kind: history, name: fig-3.30, title: Displacements after an impact at node 13, note: *fit, target: [midspan, overhang], error_panel: true,
     select: {<<: *first, inputs.hammer.at: 1.5, process_noise: fitted}}
  - {kind: history, name: fig-3.31, title: Displacements after an impact at node 2, note: *fit, target: [midspan, overhang], error_panel: true,
     select: {<<: *first, inputs.hammer.at: 0.125, process_noise: fitted}}
  - {kind: sketch, title: The beam and its sensors}
  - {kind: modes, title: The calibrated beam's modes}
  - {kind: table, title: Errors of every case, scores: [nrmse, peak_error, lag]}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own 32 elements, and a force that is linear between samples, which favours the first-order hold. The laboratory's records are not available.
    stand_in: true
    assumed: >
      the hammer's pulse, and gauge 1 at node 21. S = 10 is in N2. Q = 1e-14 is printed. Q = 1e-16 is fitted to the
      printed trace of P, and the factor of 100 is unexplained.
    illustrations: [Table 3.2, Table 3.3, Fig. 3.14, Fig. 3.15, Fig. 3.16, Fig. 3.17, Fig. 3.18, Fig. 3.21]
    claims:
      - labels: [Table 3.4, Fig. 3.19]
        says: The calibrated beam has 42.8, 154.5 and 277.4 Hz, and its second mode has a node at midspan.
        views: modes
        stand_in: false
        note: With Euler-Bernoulli elements, though the text says Timoshenko.
        tests:
          - {what: Frequencies (Hz), variable: natural_frequency, entries: {mode: [1, 2, 3]}, select: *node17, near: [42.8, 154.5, 277.4], within: 0.001, digits: 4}
          - {what: Squared load of mode 2 over mode 1's at midspan, variable: mode_load, power: 2, entries: {mode: [2]}, select: *node17,
             over: {entries: {mode: [1]}}, below: 1.0e-6}
      - labels: [Fig. 3.22, Fig. 3.24, Fig. 3.26, Fig. 3.27, Fig. 3.28, Fig. 3.29]
        says: The impact is recognised at all six nodes, best at the accelerometer, and its peak is rather too low than too high.
        headline: Impacts at six nodes, with a fitted Q
        views: force
        note: With the fitted Q. The printed one gives half the peak.
        tests:
          - {what: "Peak within the impact over the true one, at nodes 17, 15, 13, 11, 8 and 2", <<: &peak {variable: estimate, target: hammer, statistic: peak,
             window: [0.05, 0.062], over: {variable: reference}}, select: &fitted {<<: *first, process_noise: fitted}, above: 0.7, below: 1.1}
          - {what: The same with the printed Q, <<: *peak, select: &printed {<<: *first, process_noise: printed}, below: 1}
          - {what: Force nrmse at node 17 over the lowest, target: hammer, select: {<<: *fitted, inputs.hammer.at: 2.0},
             over: {select: {inputs.hammer.at: null}, reduce: min}, below: 1.001}
      - labels: [Fig. 3.23, Fig. 3.25]
        says: The force's spectrum is wrong mainly above 300 Hz.
        views: [fig-3.23, fig-3.25]
        note: With the fitted Q.
        tests:
          - {what: "RMS estimate over the truth's up to 150 Hz, at node 17", <<: &low {variable: estimate, target: hammer, statistic: rms, band: [0, 150],
             over: {variable: reference}, near: 1, within: 0.2}, select: *node17}
          - {what: At node 15, <<: *low, select: *node15}
          - {what: "RMS error over the truth from 300 to 600 Hz, at node 17", <<: &high {variable: error, target: hammer, statistic: rms, band: [300, 600],
             over: {variable: reference}, above: 0.5}, select: *node17}
          - {what: At node 15, <<: *high, select: *node15}
      - labels: [Fig. 3.30, Fig. 3.31]
        says: The displacements are followed after impacts at nodes 13 and 2.
        views: [fig-3.30, fig-3.31]
        note: With the fitted Q. The thesis's loss of amplitude at its supports needs the real readings.
        tests:
          - {what: Displacement nrmse, target: [midspan, overhang], select: {<<: *fitted, inputs.hammer.at: [1.5, 0.125]}, below: 0.2}
      - says: With the printed Q, the trace of P settles at 25 to 65.
        views: force
        unexplained: A hundredth of the printed Q comes near, as the claims on this beam that use the fitted Q show.
        tests:
          - {what: Steady force variance (N2), variable: steady_std, power: 2, target: hammer, select: *printed, above: 20, below: 80}
      - says: The fitted Q gives that trace, to a quarter.
        own: true
        note: This Q was fitted to that trace, so the agreement is no evidence for the thesis.
        tests:
          - {what: Steady force variance (N2), variable: steady_std, power: 2, target: hammer, select: *fitted, above: 18.75, below: 81.25}
      - says: The largest transmission zero is of the order of 1e-9 to 1e-6 at all six nodes.
        unexplained: It is so at five nodes. At node 2 it is 1.4e-5, which is as harmless.
        tests:
          - {what: "Largest zero at nodes 17, 15, 13, 11, 8 and 2", variable: largest_zero, select: *printed, below: 1.0e-5}
      - says: With the impact at nodes 17 to 8, the transmission zeros are negligible.
        own: true
        tests:
          - {what: Largest zero, variable: largest_zero, select: {<<: *printed, inputs.hammer.at: [2.0, 1.75, 1.5, 1.25, 0.875]}, below: 1.0e-5}
