title: Tuning the dual filter by total least squares
question: If the L-curve allows for errors in the model as well as in the readings, does it choose a better step?
structure:
  kind: jacket
  symmetric: true
  water: {}
  soil_spring: 1.0e9
  calibrate: {frequency: 0.290, parameter: springs}
  damping_ratio: 0.01
  modes: 3
  static_correction: false
truth: {modes: 12, static_correction: true}
loads:
  wind: {kind: force, at: top, signal: {kind: thrust, wind_speed: 12.0, keep_mean: false}}
  sea: {kind: waves, depth: 50.0, wind_speed: 12.0}
inputs:
  force: {kind: force, at: top}     # one equivalent force stands for both
sensors:
  accel: {kind: acceleration, at: top, noise_ratio: 0.05}
  gauge: {kind: displacement, member: tower, at: 34.0, noise_ratio: 0.05}
targets:
  displacement: {kind: displacement, member: leg_1_1, at: 0.0}   # the paper's node 21
  k_joint: {kind: stress, member: leg_1_1, at: 0.0}
record: {kind: simulated, dt: 0.01, duration: 120.0, hold: first}
model_noise: {velocity: 0.1, modal: true}    # stands for the waves, which the model lacks
estimator: {kind: dual, exact_model: true, tuning: l_curve, start: steady}
score_from: 20.0
sweep:
  model:
    variants:
      exact: {}
      20 % off: {model_error.frequencies: [0.2, 0.2]}
  tuning:
    variants:
      L-curve: {}
      total least squares: {estimator.tuning: total_least_squares, estimator.coefficient_error: 0.2}
      likelihood: {estimator.tuning: likelihood}
keep: [curves]
report:
  - {kind: heatmap, title: Error by model and tuning, target: displacement}
  - {kind: l_curve, cases: all, select: {model: 20 % off, tuning: [L-curve, total least squares]}}
  - {kind: table, title: Errors and tuned steps, scores: [nrmse, tuned_input_step_std]}
  - kind: published
    source: Tatsis and Lourens (2016)
    stand_in: true
    truth: simulated with 12 modes and a static correction, under wind and waves. The estimator has 3 modes and one force at the top.
    assumed: the jacket, a process noise for the waves, and the form of the total misfit. Section 5.2 only names the method.
    claims:
      - says: As the authors expect, total least squares does not cure a wrong model. It chooses a larger step, and the error stays.
        own: true
        views: [heatmap, l_curve]
        tests:
          - {what: Its step over the L-curve's, variable: tuned_input_step_std, target: force, select: &total {model: 20 % off, tuning: total least squares},
             over: {select: {tuning: L-curve}}, above: 1.2}
          - {what: Its nrmse over the L-curve's, target: [displacement, k_joint], select: *total, over: {select: {tuning: L-curve}}, near: 1, within: 0.03}
