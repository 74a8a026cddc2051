title: Three accelerometers on the monopile
question: What remains of the tip's displacement when no sensor sees the static load?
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
  thrust: {kind: force, at: 107.6, signal: {kind: thrust, wind_speed: 8.0, keep_mean: false}}
disturbances:
  gusts: {kind: force, at: 64.0, std: 100.0}
  surface: {kind: force, at: 20.0, std: 5000.0}
  current: {kind: force, at: 9.0, std: 1000.0}
sensors:
  low: {kind: acceleration, at: 42.0, noise: 1.0e-3}
  high: {kind: acceleration, at: 97.0, noise: 1.0e-3}
  top: {kind: acceleration, at: 107.6, noise: 1.0e-3}
targets:
  tip: {kind: displacement, at: 107.6}
record: {kind: simulated, dt: 8.0e-4, duration: 100.0, start: static}
estimator: {kind: joint_input_state}
score_from: 10.0
sweep:
  drift:
    variants:
      kept: {}
      removed: {estimator.drift_cutoff: 0.05}
keep: [histories]
report:
  - {kind: history}
  - {kind: table, scores: [nrmse, correlation]}
  - kind: published
    source: Million (2018)
    findings:
      - {what: Three accelerometers alone, printed: drift, variable: status, select: {drift: kept}}
      - {what: "After drift removal: the tip's correlation with the truth", printed: follows the motion, variable: correlation,
         target: tip, select: {drift: removed}, note: The vibration is recovered; but most of this wind's variance is slower than the cut-off and is lost with the drift.}
