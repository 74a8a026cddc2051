title: Direct feedthrough on the beam
question: How much of a force at midspan does an accelerometer feel at once, by its place and by the mesh?
expected_warnings: on the finest mesh the hammer's error is as large as the hammer.
structure:                  # node n of the thesis lies at (n - 1) x 0.125 m
  kind: beam
  segments: [{length: 4.0, area: 1.86e-3, second_moment: 5.16e-6, shear_area: 4.2e-4, diameter: 0.12}]
  elements: 32
  youngs_modulus: 6.9e10
  density: 2700.0
  poisson_ratio: 0.353
  supports: [{at: 0.5, kind: pinned}, {at: 3.5, kind: pinned}]
  rayleigh: {ratio: 0.01, frequencies: [42.8, 154.5]}
inputs:
  hammer: {kind: force, at: 2.0, signal: {kind: hammer, amplitude: 1000.0, duration: 6.0e-3, times: [0.05]}}
sensors:
  accel: {kind: acceleration, at: 2.0, noise: 0.05}
targets:
  midspan: {kind: displacement, at: 2.0}
record: {kind: simulated, dt: 4.16666666667e-4, duration: 0.4, hold: first}
model_noise: {displacement: 1.0e-7, velocity: 1.0e-7}
estimator: {kind: augmented, exact_model: true, input_step_std: 3160.0, hold: first, drift_cutoff: 5.0}
sweep:
  structure.elements: [8, 16, 32]
  sensors.accel.at: [2.0, 1.875, 1.75, 1.5, 1.25, 1.0]
keep: [curves]
report:
  - {kind: heatmap, score: feedthrough}
  - {kind: lines, name: fig-2.8, title: Feedthrough from a force at midspan, score: feedthrough, x: sensors.accel.at, hue: structure.elements, log: true}
  - {kind: table, scores: [feedthrough], columns: structure.elements}
  - kind: published
    source: Petersen (2014)
    truth: none is needed, since these are properties of the model.
    assumed: the laboratory's beam, since the thesis does not describe the one of its Fig. 2.8.
    stand_in: true
    claims:
      - labels: Fig. 2.8
        says: Feedthrough falls with the distance from the force, and faster on a finer mesh.
        views: fig-2.8
        tests:
          - {what: "Feedthrough (1/kg) at 0, 0.5 and 1 m", variable: feedthrough, select: {sensors.accel.at: [2.0, 1.5, 1.0]}, trend: falling, along: sensors.accel.at}
          - {what: "At 1 m over that at the force, with 8, 16 and 32 elements", variable: feedthrough, select: {sensors.accel.at: 1.0},
             over: {select: {sensors.accel.at: 2.0}}, trend: falling}
      - says: Before calibration, the beam has 45.1, 162.8 and 292.4 Hz.
        stand_in: false
        tests:
          - {what: Frequencies (Hz), variable: natural_frequency, entries: {mode: [1, 2, 3]}, select: {structure.elements: 32, sensors.accel.at: 2.0},
             near: [45.1, 162.8, 292.4], within: 0.001, digits: 4}
