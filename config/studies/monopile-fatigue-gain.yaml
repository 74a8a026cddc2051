title: What filtering gains in fatigue life
question: How much longer is the life that is counted on a filtered stress than that on the gauge's raw readings?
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
  gauge: {kind: strain, at: 0.0, noise: 1.0e-6}
  accel: {kind: acceleration, at: 107.6, noise: 1.0e-2}
targets:
  mudline: {kind: stress, at: 0.0}
record: {kind: simulated, dt: 8.0e-4, duration: 100.0, start: static, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero, start: unknown}
fatigue: {curve: {standard: dnv, detail: D, environment: cathodic_protection}}
score_from: 10.0
sweep:
  sensors.gauge.noise: [1.0e-6, 5.0e-6, 2.0e-5]
  stress:
    variants:               # one shape, fitted to the one gauge, returns its readings times E
      raw readings: {sensors.accel: null, estimator: {kind: modal_expansion, exact_model: true, bands: [{modes: [1]}]}}
      filtered: {}
report:
  - {kind: lines, title: The damage that is counted in 90 s, score: damage, target: mudline, x: sensors.gauge.noise, hue: stress, log: true}
  - {kind: table, title: Damage and its error, target: mudline, scores: [damage, reference_damage, del_error, nrmse]}
  - kind: published
    source: Million (2018)
    stand_in: true
    truth: simulated with the estimator's own three modes and hold. The thesis used records from Fedem, which are not available.
    assumed: a strain gauge at the mudline, its noise, and the S-N curve. Section 2.4 only asks the question.
    claims:
      - says: Filtering lengthens the counted life by a third at 1 microstrain of noise, and more than tenfold at 5.
        own: true
        headline: Filtering restores the counted fatigue life
        views: lines-damage
        note: >
          Life is inverse to damage. The structure gains nothing: noise at 1250 Hz adds false cycles, and the filter removes them.
          A low-pass filter on the gauge would remove many too.
        tests:
          - {what: Raw over filtered damage at 1 microstrain, variable: damage, target: mudline, select: {stress: raw readings, sensors.gauge.noise: 1.0e-6},
             over: {select: {stress: filtered}}, near: 1.33, within: 0.1}
          - {what: The same at 5, variable: damage, target: mudline, select: {stress: raw readings, sensors.gauge.noise: 5.0e-6},
             over: {select: {stress: filtered}}, above: 10}
          - {what: Filtered over true damage, variable: damage, target: mudline, select: {stress: filtered}, over: {variable: reference_damage}, near: 1, within: 0.15}
