title: The beam's response under two holds
question: How wrong is a simulated acceleration if the hammer's force is held constant between samples?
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
  acceleration: {kind: acceleration, at: 2.0}
  strain: {kind: strain, at: 2.0}
record: {kind: simulated, dt: 8.33333333333e-4, duration: 0.1, hold: first}
model_noise: {displacement: 1.0e-7, velocity: 1.0e-7}
estimator: {kind: augmented, exact_model: true, input_step_std: 3.16, hold: first}
sweep:
  hold: {keys: [record.hold, estimator.hold], values: [zero, first]}
keep: [histories]
report:
  - {kind: history, name: fig-3.20, title: The simulated response at midspan, show: reference, overlay: [hold], target: [acceleration, strain], window: [0.045, 0.08]}
  - kind: published
    source: Petersen (2014)
    truth: simulated at 1200 Hz under each hold. The laboratory's records are not available.
    stand_in: true
    claims:
      - labels: Fig. 3.20
        says: A zero-order hold puts severe errors into the generated acceleration.
        views: fig-3.20
        note: The first-order hold stands in for the real readings.
        tests:
          - {what: "Largest difference between the holds in the impact, over the peak acceleration", variable: reference, target: acceleration, statistic: peak,
             window: [0.05, 0.056], select: {hold: zero}, minus: {hold: first}, over: {select: {hold: first}, minus: {}}, above: 0.5}
