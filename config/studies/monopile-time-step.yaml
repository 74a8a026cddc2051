title: The monopile across time steps
question: How short must the time step be?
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
  gauge: {kind: displacement, at: 97.0, noise: 1.0e-3}
  accel: {kind: acceleration, at: 107.6, noise: 1.0e-2}
targets:
  tip: {kind: displacement, at: 107.6}
record: {kind: simulated, dt: 8.0e-4, duration: 100.0, start: static, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero, start: unknown}
score_from: 10.0
sweep:
  record.dt: [4.0e-4, 8.0e-4, 2.0e-3, 5.0e-3, 0.01, 0.02, 0.05]
report:
  - {kind: lines, title: Error by time step}
  - {kind: table, title: Errors at every time step}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own three modes, step and hold, so a long step loses nothing between samples.
    stand_in: true
    claims:
      - says: Above a step of 0.8 ms, bad conditioning causes large numerical errors.
        views: lines
        unexplained: The thesis's code, with its element-wise exponential, was tried too. It is as wrong at 0.4 ms as at 20 ms.
        tests:
          - {what: Largest tip nrmse at steps of 2 to 50 ms, target: tip, select: {record.dt: [2.0e-3, 5.0e-3, 0.01, 0.02, 0.05]}, reduce: max, above: 0.1}
      - says: With an exact discretisation, the filter works at any step up to 50 ms.
        own: true
        views: lines
        tests:
          - {what: "Tip nrmse at steps of 0.4, 0.8, 2, 5, 10, 20 and 50 ms", target: tip, below: 0.03}
