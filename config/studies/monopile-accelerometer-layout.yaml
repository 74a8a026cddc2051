title: Where to put three accelerometers on a monopile
question: With no displacement sensor, which three of the ten heights give the thrust and the tip's displacement best?
expected_warnings: three low accelerometers hardly feel the thrust.
structure:
  kind: clamped_beam
  length: 107.6
  section: {diameter: 6.0, thickness: 0.03}   # as the thesis's code has it; its text says 0.06
  density: 8500.0
  tip_mass: 4.0e5
  modes: 3
  static_correction: false
  damping_ratio: [0.0186, 0.0138, 0.0056]
inputs:
  thrust:                   # every layout loses a slow thrust, so this one has only the rotor's harmonics
    kind: force
    at: 107.6
    signal: {kind: sum, terms: [{kind: sine, amplitude: 1.0e4, frequency: 0.15}, {kind: sine, amplitude: 2.0e4, frequency: 0.45}]}
disturbances:
  gusts: {kind: force, at: 64.0, std: 100.0}
  surface: {kind: force, at: 20.0, std: 5000.0}
  current: {kind: force, at: 9.0, std: 1000.0}
sensors:
  low: {kind: acceleration, at: 42.0, noise: 1.0e-3, label: Lowest accelerometer}
  middle: {kind: acceleration, at: 97.0, noise: 1.0e-3, label: Middle accelerometer}
  high: {kind: acceleration, at: 107.6, noise: 1.0e-3, label: Highest accelerometer}
targets:
  tip: {kind: displacement, at: 107.6}
record: {kind: simulated, dt: 0.01, duration: 60.0, start: static, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero, drift_cutoff: 0.05}
score_from: 10.0
sweep:
  sensors.low.at: [9, 20, 31, 42, 53, 64, 75, 86]
  sensors.middle.at: [20, 31, 42, 53, 64, 75, 86, 97]
  sensors.high.at: [31, 42, 53, 64, 75, 86, 97, 107.6]
exclude:                    # each of the 120 layouts once
  - {sensors.low.at: 20, sensors.middle.at: [20]}
  - {sensors.low.at: 31, sensors.middle.at: [20, 31]}
  - {sensors.low.at: 42, sensors.middle.at: [20, 31, 42]}
  - {sensors.low.at: 53, sensors.middle.at: [20, 31, 42, 53]}
  - {sensors.low.at: 64, sensors.middle.at: [20, 31, 42, 53, 64]}
  - {sensors.low.at: 75, sensors.middle.at: [20, 31, 42, 53, 64, 75]}
  - {sensors.low.at: 86, sensors.middle.at: [20, 31, 42, 53, 64, 75, 86]}
  - {sensors.middle.at: 31, sensors.high.at: [31]}
  - {sensors.middle.at: 42, sensors.high.at: [31, 42]}
  - {sensors.middle.at: 53, sensors.high.at: [31, 42, 53]}
  - {sensors.middle.at: 64, sensors.high.at: [31, 42, 53, 64]}
  - {sensors.middle.at: 75, sensors.high.at: [31, 42, 53, 64, 75]}
  - {sensors.middle.at: 86, sensors.high.at: [31, 42, 53, 64, 75, 86]}
  - {sensors.middle.at: 97, sensors.high.at: [31, 42, 53, 64, 75, 86, 97]}
report:
  - {kind: heatmap, title: The thrust's error by the three heights, target: thrust, x: sensors.low.at, y: sensors.middle.at}
  - {kind: table, title: Errors of every layout, scores: [nrmse]}
  - kind: published
    source: Million (2018)
    stand_in: true
    truth: simulated with the estimator's own three modes and hold. The thesis used records from Fedem, which are not available.
    assumed: a thrust of two harmonics, 100 Hz, and the cut-off. Section 2.4 only proposes the search.
    claims:
      - says: The best layouts for the thrust have an accelerometer at the top. The thesis's 42, 97 and 107.6 m are close to the best.
        own: true
        views: heatmap
        note: The drift removal sets a floor under the error, so the good layouts hardly differ; for the tip, one without the top is as good. None sees what is slower than its cut-off.
        tests:
          - {what: Least thrust nrmse with one at the top over the least of all, target: thrust, select: {sensors.high.at: 107.6}, reduce: min,
             over: {select: {sensors.high.at: null}}, below: 1.001}
          - {what: The thesis's layout over the best for the thrust, target: thrust, select: &printed {sensors.low.at: 42, sensors.middle.at: 97, sensors.high.at: 107.6},
             over: &best {select: {sensors.low.at: null, sensors.middle.at: null, sensors.high.at: null}, reduce: min}, below: 1.05}
          - {what: The same for the tip, target: tip, select: *printed, over: *best, below: 1.15}
