title: Three sensor sets on the beam
question: What do the gauges and the accelerometer each add to the force's estimate?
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
  sensor_set:
    variants:
      all: {}
      gauges: {sensors.accel: null}
      accelerometer: {sensors.gauge1: null, sensors.gauge2: null, sensors.gauge3: null, noise_correlation: [], estimator.drift_cutoff: 5.0}
  process_noise:
    variants:
      printed: {}           # Q = 1e-14 I, with S = 10 read in kN2
      none: {model_noise: {}, estimator.input_step_std: 3.16}   # S = 10 read in N2
keep: [histories]
report:
  - {kind: heatmap}
  - {kind: history, cases: all, target: hammer, window: [0.04, 0.1], select: {process_noise: printed}}
  - {kind: table, scores: [nrmse, peak_error]}
  - kind: published
    source: Petersen (2014)
    findings:
      - {what: "Force nrmse with all sensors, the gauges, and the accelerometer", printed: all together are best, target: hammer,
         select: {process_noise: printed},
         note: "With the printed Q on every displacement, the stiff modes drown the accelerometer, which then adds little."}
      - {what: The same with no Q, printed: not run, target: hammer, select: {process_noise: none}}
