title: The best layout under the faults of Million's code
question: Do the faults of the thesis's appendix explain its best pair of heights, and its bad ones?
expected_warnings: with R = 0.1, each filter expects an error larger than the motion.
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
  current: {kind: force, at: 9.0, std: 1000.0}
  gusts: {kind: force, at: 64.0, std: 100.0}
  surface: {kind: force, at: 19.1, std: 5000.0}
sensors:                    # the appendix adds no noise to its records, and tells the filter R = 0.1
  gauge: {kind: displacement, at: 97.0, noise: 0.0, assumed_noise: 0.316228}
  accel: {kind: acceleration, at: 64.0, noise: 0.0, assumed_noise: 0.316228}
targets:
  tip: {kind: displacement, at: 99.6}   # the appendix takes its 100th point for the tip
record: {kind: simulated, dt: 8.0e-4, duration: 4.0, start: static, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero}
sweep:
  # The appendix takes a height for the number of one of its 108 points, so its 97 m are 96.5 m.
  sensors.gauge.at: [8.0, 19.1, 30.2, 41.2, 52.3, 63.4, 74.4, 85.5, 96.5, 107.6]
  sensors.accel.at: [63.4, 96.5, 107.6]
  filter:
    variants:
      correct: {}
      the thesis's code:    # the factors stand for each size applied twice, to 19, 88 and 1 forces
        estimator: {kind: "million:AppendixCode", exact_model: true, elementwise_exp: true, extra_tip_mass: 3.0e5, disturbance_factors: [4400.0, 940.0, 5000.0]}
report:
  - {kind: heatmap, name: fig-2.10, title: The filter's own error variance, score: predicted_std, power: 2, target: tip,
     x: sensors.accel.at, y: sensors.gauge.at}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own three modes and hold. The thesis used records from Fedem, which are not available.
    stand_in: true
    claims:
      - labels: Fig. 2.10
        says: The best pair is a displacement sensor at 97 m with an accelerometer at 64 m, and a displacement sensor at 9, 75 or 107.6 m is very bad.
        headline: The best pair is at 97 and 64 m
        views: fig-2.10
        tests:
          - {what: The printed pair's variance over the lowest, <<: &variance {variable: predicted_std, power: 2, target: tip}, below: 1.1,
             select: {filter: correct, sensors.gauge.at: 96.5, sensors.accel.at: 63.4},
             over: &lowest {select: {sensors.gauge.at: null, sensors.accel.at: null}, reduce: min}}
          - {what: "Variance with the sensor at 9, 75 and 107.6 m over that at 97 m", <<: *variance, above: 5,
             select: {filter: correct, sensors.gauge.at: [8.0, 74.4, 107.6], sensors.accel.at: 107.6}, over: &at97 {select: {sensors.gauge.at: 96.5}}}
        fault:
          why: >
            The thesis's code takes an element-wise exponential for the matrix exponential, has a wrong sign, normalises
            the modes with another tip mass, and applies the random forces' size twice.
          tests:
            - {what: "With these faults, the printed pair's variance over the lowest", <<: *variance, below: 1.1,
               select: {filter: the thesis's code, sensors.gauge.at: 96.5, sensors.accel.at: 63.4}, over: *lowest}
            - {what: "At 9, 75 and 107.6 m over 97 m", <<: *variance, above: 5, select: {filter: the thesis's code, sensors.gauge.at: [8.0, 74.4, 107.6], sensors.accel.at: 107.6},
               over: *at97}
