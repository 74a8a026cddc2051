title: Random forces at every metre of the monopile
question: What do the thesis's 108 random forces do to the estimates, and do three forces stand in for them?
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
  current: {kind: forces, span: [1.0, 19.0], count: 19, std: 1000.0}
  surface: {kind: force, at: 20.0, std: 5000.0}
  gusts: {kind: forces, span: [21.0, 107.6], count: 88, std: 100.0}
sensors:
  gauge: {kind: displacement, at: 97.0, noise: 1.0e-3}
  accel: {kind: acceleration, at: 107.6, noise: 1.0e-2}
targets:
  tip: {kind: displacement, at: 107.6}
record: {kind: simulated, dt: 8.0e-4, duration: 30.0, start: static, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero, start: unknown}
score_from: 10.0
sweep:
  forces:
    variants:
      none: {disturbances: {}}
      three: {disturbances.current: {kind: force, at: 9.0, std: 1000.0}, disturbances.gusts: {kind: force, at: 64.0, std: 100.0}}
      all 108: {}
  sensors.accel.at: [97.0, 107.6]
report:
  - {kind: heatmap, title: Error by random forces and accelerometer, target: tip}
  - {kind: table, title: Real and predicted errors, scores: [rmse, predicted_std, coverage]}
  - kind: published
    source: Million (2018)
    stand_in: true
    truth: simulated with the estimator's own three modes and hold. The thesis used records from Fedem, which are not available.
    assumed: the sizes of the thesis's text, applied once. Its code applies them twice.
    claims:
      - says: Three forces stand in for the 108, and with the accelerometer at the top neither set matters much.
        own: true
        views: heatmap
        tests:
          - {what: Predicted error with three over that with 108, variable: predicted_std, select: {forces: three}, over: {select: {forces: all 108}}, near: 1, within: 0.1}
          - {what: Error with 108 over that with none, variable: rmse, select: {forces: all 108, sensors.accel.at: 107.6}, over: {select: {forces: none}}, below: 1.15}
