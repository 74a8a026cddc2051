title: Model errors under the faults of Million's code
question: Do the faults of the thesis's appendix explain why its deviations level off?
expected_warnings: the faulty code's thrust is far off.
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
  surface: {kind: force, at: 20.0, std: 5000.0}
sensors:                    # the appendix adds no noise to its records, and tells the filter R = 0.1
  gauge: {kind: displacement, at: 97.0, noise: 0.0, assumed_noise: 0.316228}
  accel: {kind: acceleration, at: 64.0, noise: 0.0, assumed_noise: 0.316228}
targets:
  tip: {kind: displacement, at: 107.6}
record: {kind: simulated, dt: 8.0e-4, duration: 20.0, start: static, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero}
model_uncertainty: {density: -0.01}   # as in the appendix, the errors enter the covariances alone
baseline: {model_uncertainty: []}
score_from: 10.0
sweep:
  model_uncertainty.youngs_modulus: [0.01, 0.05, 0.1, 0.2, 0.5, 0.8]
  filter:
    variants:
      correct: {}
      the thesis's code:    # with its faults, but with the random forces at their stated size
        estimator: {kind: "million:AppendixCode", exact_model: true, elementwise_exp: true, extra_tip_mass: 3.0e5}
report:
  - {kind: heatmap, name: tables-2.1-2.2, title: Deviation by the feared error in E, score: relative_deviation, x: model_uncertainty.youngs_modulus, y: filter}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own three modes and hold. The thesis used records from Fedem, which are not available.
    stand_in: true
    assumed: an error of 1 % in the density, which is the tables' first column.
    claims:
      - labels: [Table 2.1, Table 2.2]
        says: As the error in E grows, the deviations of the tip and of the thrust level off.
        headline: Deviations level off with model error
        views: tables-2.1-2.2
        tests:
          - {what: Deviation at 80 % over that at 20 %, variable: relative_deviation, near: 1.065, within: 0.1,
             select: {filter: correct, model_uncertainty.youngs_modulus: 0.8}, over: &fifth {select: {model_uncertainty.youngs_modulus: 0.2}}}
        fault:
          why: >
            With the element-wise exponential of the thesis's code, the noise that stands for a model error swamps all else
            from 1 % on. This shows the plateau, not the printed values, and only with the random forces at their stated size.
          tests:
            - {what: The same ratio with that code, variable: relative_deviation, near: 1.065, within: 0.1,
               select: {filter: the thesis's code, model_uncertainty.youngs_modulus: 0.8}, over: *fifth}
