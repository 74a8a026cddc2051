title: Where to put two sensors on a monopile
question: Which heights of an accelerometer and a displacement sensor give the tip's displacement best?
expected_warnings: with both sensors low on the tower, the tip's error exceeds its motion.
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
model_error: &error {youngs_modulus: 0.05, density: 0.01, damping: 0.1}
model_uncertainty: *error   # the filter runs twice, and folds an error of this size into its noise
score_from: 10.0
sweep:
  sensors.gauge.at: &heights [9, 20, 31, 42, 53, 64, 75, 86, 97, 107.6]
  sensors.accel.at: *heights
keep: [curves]
report:
  - {kind: heatmap, limit: 1.0}   # worse than no estimate at all
  - {kind: heatmap, name: variance, title: The filter's own error variance, score: predicted_std, power: 2, target: tip}
  - {kind: sketch, title: The monopile with the thesis's best pair, select: &printed {sensors.gauge.at: 97, sensors.accel.at: 64}}
  - {kind: table, title: Errors of every pair}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own three modes and hold, but for the stated errors. The thesis used records from Fedem, which are not available.
    assumed: one disturbance above, at and below the water; the sensors' noise; the rotor of the 5 MW reference turbine.
    illustrations: [Fig. 2.9]
    stand_in: true
    claims:
      - says: With the accelerometer at 97 or 107.6 m, the filter works for any height of the displacement sensor.
        own: true
        views: heatmap
        note: Fig. 2.10 is tested in monopile-appendix-layout.
        tests:
          - {what: Status, variable: status, select: {sensors.accel.at: [97, 107.6]}, equals: ok}
          - {what: Tip nrmse, target: tip, select: {sensors.accel.at: [97, 107.6]}, below: 0.5}
    findings:
      - {what: Lowest predicted variance (m2), printed: "displacement 97 m, accelerometer 64 m", variable: predicted_std, power: 2,
         target: tip, reduce: best}
      - {what: The printed pair's predicted variance (m2), printed: the lowest, variable: predicted_std, power: 2, target: tip, select: *printed}
      - {what: Lowest real error of the tip (nrmse), printed: not given, target: tip, reduce: best}
      - {what: "Tip nrmse with the accelerometer at 97 or 107.6 m", printed: all work, target: tip, reduce: range,
         select: {sensors.accel.at: [97, 107.6]}}
      - {what: Tip nrmse with it lower, printed: some fail, target: tip, reduce: range, select: {sensors.accel.at: [9, 20, 31, 42, 53, 64, 75, 86]},
         note: "The displacement sensor keeps the filter stable, but the tip's error can exceed the signal, and the thrust is mostly noise."}
