title: Hammer impacts on a laboratory beam
question: How do the impact's place, the sampling rate and the hold order change the force's estimate?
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
estimator: {kind: augmented, input_step_std: 3160.0, hold: first}
sweep:
  inputs.hammer.at: [2.0, 1.75, 1.5, 1.25, 0.875, 0.125]
  rate:
    variants:
      1200 Hz: {record.dt: 8.33333333333e-4}
      2400 Hz: {}
  estimator.hold: [zero, first]
  process_noise:
    variants:
      printed: {}           # Q = 1e-14 I, with S = 10 read in kN2
      none: {model_noise: {}, estimator.input_step_std: 3.16}   # S = 10 read in N2
keep: [histories, curves]
report:
  - {kind: heatmap, target: hammer, x: inputs.hammer.at}
  - {kind: history, window: [0.04, 0.1], select: {rate: 2400 Hz, estimator.hold: first, process_noise: printed}}
  - {kind: sketch}
  - {kind: table, scores: [nrmse, peak_error, lag]}
  - kind: published
    source: Petersen (2014)
    assumed: simulated records, since the laboratory's are not available; gauge 1 at node 21; the accelerometer's noise. The thesis gives S = 10 no unit.
    findings:
      - {what: Calibrated frequencies (Hz), printed: "42.8, 154.5, 277.4", variable: natural_frequency,
         select: {inputs.hammer.at: 2.0, rate: 2400 Hz, estimator.hold: first, process_noise: none}, digits: 4,
         note: "Euler-Bernoulli elements give the printed values, though the text says Timoshenko."}
      - {what: "Force nrmse, impact at the accelerometer and on the overhang", printed: worse far from the sensors, target: hammer,
         select: {inputs.hammer.at: [2.0, 0.125], rate: 2400 Hz, estimator.hold: first, process_noise: printed}}
      - {what: "Force nrmse at midspan with a zero- and a first-order hold, printed Q", printed: first order is better, target: hammer,
         select: {inputs.hammer.at: 2.0, rate: 2400 Hz, process_noise: printed},
         note: "The printed Q, on every displacement of an exact model, hides most of the gain, and at 1200 Hz all of it."}
      - {what: The same with no Q, printed: not run, target: hammer, select: {inputs.hammer.at: 2.0, rate: 2400 Hz, process_noise: none},
         note: "The simulated force is linear between samples, which favours the first order."}
