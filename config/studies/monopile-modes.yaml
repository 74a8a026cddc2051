title: The monopile's modes, poles and zeros
question: From which heights can one accelerometer be inverted for a force at the top?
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
record: {kind: simulated, dt: 8.0e-4, duration: 20.0, start: static}
estimator: {kind: joint_input_state, drift_cutoff: 0.1}
sweep:
  structure.section.thickness: [0.03, 0.06]
  sensors.accel.at: [9, 20, 31, 42, 53, 64, 75, 86, 97, 107.6]
keep: [curves]
report:
  - {kind: modes, select: {structure.section.thickness: 0.03}}
  - {kind: transfer, select: {sensors.accel.at: 64}}
  - {kind: poles, cases: all, select: {structure.section.thickness: 0.03, sensors.accel.at: [64, 107.6]}}
  - {kind: table, scores: [largest_zero], columns: structure.section.thickness}
  - kind: published
    source: Million (2018)
    findings:
      - {what: Frequencies (Hz), printed: "0.25, 2.4, 7.3", variable: natural_frequency,
         select: {structure.section.thickness: 0.03, sensors.accel.at: 97},
         note: "With the 30 mm wall of the thesis's code, which the other monopile studies keep."}
      - {what: The same with the stated 60 mm wall, printed: none, variable: natural_frequency,
         select: {structure.section.thickness: 0.06, sensors.accel.at: 97}}
      - {what: "Largest zero for an accelerometer at 75, 86, 97 and 107.6 m", printed: unstable but for the top two,
         variable: largest_zero, digits: 6, select: {structure.section.thickness: 0.03, sensors.accel.at: [75, 86, 97, 107.6]},
         note: The zeros at 1 are the static load that no accelerometer sees.}
