title: Hammer impacts on a laboratory beam
question: How do the impact's place, the sampling rate and the hold order change the force's estimate?
# Warnings are expected: without process noise, a zero-order hold leaves large innovations and too narrow a band.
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
  overhang: {kind: displacement, at: 0.125}
  midspan: {kind: displacement, at: 2.0}
record: {kind: simulated, dt: 4.16666666667e-4, duration: 0.4, hold: first}
model_noise: {displacement: 1.0e-7, velocity: 1.0e-7}
judge_inputs: true
estimator: {kind: augmented, input_step_std: 3160.0, hold: first}
sweep:
  inputs.hammer.at: [2.0, 1.75, 1.5, 1.25, 0.875, 0.125]   # nodes 17, 15, 13, 11, 8 and 2
  rate:
    variants:
      1200 Hz: {record.dt: 8.33333333333e-4}
      2400 Hz: {}
  estimator.hold: [zero, first]
  process_noise:
    variants:
      printed: {}           # Q = 1e-14 I, with S = 10 read in kN2
      none: {model_noise: {}, estimator.input_step_std: 3.16}   # S = 10 read in N2
uncertain: {inputs.hammer.at: true}
keep: [histories, curves]
report:
  - {kind: heatmap, title: Error by impact point and filter, target: hammer, x: inputs.hammer.at}
  - {kind: history, name: force, title: The hammer's force at both sampling rates, target: hammer, window: [0.04, 0.08], cases: all,
     overlay: [rate], select: {estimator.hold: first, process_noise: printed}}
  - {kind: spectrum, name: fig-3.23, title: The force's spectrum at node 17 and 1200 Hz, target: hammer, segments: 1,
     select: {inputs.hammer.at: 2.0, rate: 1200 Hz, estimator.hold: first, process_noise: printed}}
  - {kind: spectrum, name: fig-3.25, title: The force's spectrum at node 15 and 2400 Hz, target: hammer, segments: 1,
     select: {inputs.hammer.at: 1.75, rate: 2400 Hz, estimator.hold: first, process_noise: printed}}
  - {kind: history, name: fig-3.30, title: Displacements after an impact at node 13, target: [midspan, overhang],
     select: {inputs.hammer.at: 1.5, rate: 2400 Hz, estimator.hold: first, process_noise: printed}}
  - {kind: history, name: fig-3.31, title: Displacements after an impact at node 2, target: [midspan, overhang],
     select: {inputs.hammer.at: 0.125, rate: 2400 Hz, estimator.hold: first, process_noise: printed}}
  - {kind: sketch, title: The beam and its sensors}
  - {kind: modes, title: The calibrated beam's modes}
  - {kind: table, title: Errors of every case, scores: [nrmse, peak_error, lag]}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own 32 elements, and a force that is linear between samples, which favours the first-order hold. The laboratory's records are not available.
    assumed: the hammer's pulse; gauge 1 at node 21; white noise, and its size on the accelerometer. The thesis gives S = 10 no unit, and it is read in kN2.
    illustrations: [Table 3.2, Fig. 3.14, Fig. 3.15, Fig. 3.16, Fig. 3.17, Fig. 3.21]
    items:
      - {labels: Table 3.3, shows: The gauges' static calibration, verdict: impossible, note: It is a measurement on the laboratory's beam.}
      - {labels: Fig. 3.18, shows: The spectrum of the gauges' noise, verdict: impossible, note: The laboratory's records are lacking.}
      - {labels: [Table 3.4, Fig. 3.19], shows: "The frequencies before and after calibration, and four modes", verdict: reproduced, views: modes,
         note: "With Euler-Bernoulli elements, though the text says Timoshenko. The measured frequencies are input."}
      - {labels: [Fig. 3.22, Fig. 3.24, Fig. 3.26, Fig. 3.27, Fig. 3.28, Fig. 3.29], shows: "The force at six nodes, from real and from generated readings",
         verdict: differs, views: force,
         note: "Only the generated half can be run. The impact is followed at every node. The fluctuations around it make up most of the error, and are small only where the hammer strikes a sensor, at nodes 17 and 13."}
      - {labels: [Fig. 3.23, Fig. 3.25], shows: The force's spectrum is wrong mainly above 300 Hz, verdict: differs, views: [fig-3.23, fig-3.25],
         note: "Generated readings stand in for the real ones. At node 15 the noise takes over from about 200 Hz."}
      - {labels: [Fig. 3.30, Fig. 3.31], shows: Displacements after impacts at nodes 13 and 2, verdict: differs, views: [fig-3.30, fig-3.31],
         note: "Generated readings stand in for the real ones, so the loss of amplitude at the supports does not appear."}
    findings:
      - {what: "Table 3.4, calibrated frequencies (Hz)", printed: "42.8, 154.5, 277.4", variable: natural_frequency, digits: 4,
         select: {inputs.hammer.at: 2.0, rate: 2400 Hz, estimator.hold: first, process_noise: none}}
      - {what: "Force nrmse at nodes 17, 15, 13, 11, 8 and 2, at 2400 Hz with a first-order hold", printed: best at the accelerometer, target: hammer,
         select: {rate: 2400 Hz, estimator.hold: first, process_noise: printed}}
      - {what: At 2400 Hz with a zero-order hold, printed: worse, target: hammer, select: {rate: 2400 Hz, estimator.hold: zero, process_noise: printed},
         note: "With the printed Q the first-order hold is the worse one at four of the six nodes."}
      - {what: At 1200 Hz with a first-order hold, printed: like 2400 Hz, target: hammer, select: {rate: 1200 Hz, estimator.hold: first, process_noise: printed}}
      - {what: At 1200 Hz with a zero-order hold, printed: worse, target: hammer, select: {rate: 1200 Hz, estimator.hold: zero, process_noise: printed}}
      - {what: "With no Q and S in N2, at 2400 Hz with a first-order hold", printed: not run, target: hammer,
         select: {rate: 2400 Hz, estimator.hold: first, process_noise: none}}
      - {what: "With no Q and S in N2, at 2400 Hz with a zero-order hold", printed: not run, target: hammer,
         select: {rate: 2400 Hz, estimator.hold: zero, process_noise: none}}
