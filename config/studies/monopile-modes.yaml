title: The monopile's modes, poles and zeros
question: From which heights can one accelerometer be inverted for a force at the top?
expected_warnings: an accelerometer alone loses the static load.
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
  thrust: {kind: force, at: 107.6, signal: {kind: thrust, wind_speed: 8.0}}
disturbances:
  gusts: {kind: force, at: 64.0, std: 100.0}
  surface: {kind: force, at: 20.0, std: 5000.0}
  current: {kind: force, at: 9.0, std: 1000.0}
sensors:
  accel: {kind: acceleration, at: 107.6, noise: 1.0e-2}
targets:
  tip: {kind: displacement, at: 107.6}
  displacement: {kind: displacement, at: 107.6, label: Displacement at the accelerometer}
record: {kind: simulated, dt: 8.0e-4, duration: 20.0, start: static, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero, drift_cutoff: 0.1}
sweep:
  structure.section.thickness: [0.03, 0.06]
  sensors.accel.at: {keys: [sensors.accel.at, targets.displacement.at], values: [9, 20, 31, 40, 42, 53, 64, 75, 86, 97, 107.6]}
  structure.modes: [3, 4]
keep: [curves]
report:
  - {kind: modes, title: The first four modes, note: With a wall of 30 mm, select: {structure.section.thickness: 0.03, sensors.accel.at: 97, structure.modes: 4}}
  - {kind: transfer, name: fig-2.5, note: With three modes, title: From the thrust to sensors at 40 m,
     select: &low {structure.section.thickness: 0.03, sensors.accel.at: 40, structure.modes: 3}}
  - {kind: transfer, name: fig-2.6, note: With three modes, title: From the thrust to sensors at the tip,
     select: &top {structure.section.thickness: 0.03, sensors.accel.at: 107.6, structure.modes: 3}}
  - {kind: poles, title: Poles and zeros with one accelerometer, note: With three modes, cases: all,
     select: {structure.section.thickness: 0.03, sensors.accel.at: [64, 107.6], structure.modes: 3}}
  - {kind: table, title: One accelerometer, scores: [largest_zero], columns: structure.section.thickness}
  - kind: published
    source: Million (2018)
    truth: none is needed, since these are properties of the model.
    assumed: the 30 mm wall of the thesis's code, here and in the other monopile studies. Its text says 60 mm.
    illustrations: [Fig. 2.1]
    claims:
      - labels: Fig. 2.2
        says: The first three modes have 0.25, 2.4 and 7.3 Hz.
        views: modes
        tests:
          - {what: Frequencies (Hz), variable: natural_frequency, entries: {mode: [1, 2, 3]}, select: *top, near: [0.25, 2.4, 7.3], within: 0.02}
      - labels: [Fig. 2.5, Fig. 2.6]
        says: The transfer functions have antiresonances at the tip, and no clear ones at 40 m.
        views: [fig-2.6, fig-2.5]
        tests:
          - {what: "Largest zero at the tip, where the antiresonances lie just inside the unit circle", variable: largest_zero, select: *top, below: 1.00001, digits: 6}
          - {what: "At 40 m, where the zeros have left it", variable: largest_zero, select: *low, above: 1.01}
      - labels: Fig. 2.7
        says: The poles lie inside the unit circle.
        views: poles
        tests:
          - {what: Largest modulus, variable: poles, statistic: norm, reduce: max, select: *top, below: 1, digits: 7}
      - says: Only accelerometers at the top two of the ten heights give no unstable zero.
        headline: Stable zeros only near the top
        views: poles
        note: The zeros at 1 are the static load that no accelerometer sees.
        tests:
          - {what: Largest zero at 97 and 107.6 m, variable: largest_zero, select: {<<: *top, sensors.accel.at: [97, 107.6]}, below: 1.00001, digits: 6}
          - {what: At the eight lower heights, variable: largest_zero, select: {<<: *top, sensors.accel.at: [9, 20, 31, 42, 53, 64, 75, 86]}, above: 1.00001, digits: 6}
    findings:
      - {what: Frequencies with the stated 60 mm wall (Hz), printed: not given, variable: natural_frequency,
         select: {structure.section.thickness: 0.06, sensors.accel.at: 97, structure.modes: 3}}
