title: One mass under model errors
question: >
  How far do errors in mass, stiffness and damping move the joint input-state estimates from those of the
  exact model, under the same noise? After Million (2018), Tables 1.1 to 1.3, which do not give the errors' signs.
expected_warnings: under the largest model errors, the force's error exceeds the force.
structure: {kind: chain, masses: [10.0], springs: [1000.0], dampers: [2.0]}
inputs:
  force: {kind: force, at: 1, signal: {kind: sine, amplitude: 20.0, frequency: 1.11408}}  # 7 rad/s
disturbances:
  gusts: {kind: force, at: 1, std: 2.0}
sensors:
  gauge: {kind: displacement, at: 1, noise: 1.0e-3}
  accel: {kind: acceleration, at: 1, noise: 1.0e-2}
targets:
  displacement: {kind: displacement, at: 1}
record: {kind: simulated, dt: 1.0e-3, duration: 10.0, seed: 0, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero}
baseline: {model_error: {}}
sweep:
  model_error.mass: &errors [-0.8, -0.5, -0.2, -0.1, -0.05, -0.01, 0.0, 0.01, 0.05, 0.1, 0.2, 0.5, 0.8]
  model_error.stiffness: *errors
  model_error.damping: [0.0, 0.2]
report:
  - {kind: heatmap, score: deviation, title: Deviation from the exact model's estimate}
  - {kind: heatmap, score: nrmse, title: Error against the truth, select: {model_error.damping: 0.0}}
  - kind: table
    name: million
    title: Errors of opposite sign
    scores: [deviation]
    columns: model_error.stiffness
    select: {model_error.mass: &more [0.01, 0.05, 0.1, 0.2, 0.5, 0.8], model_error.stiffness: &less [-0.01, -0.05, -0.1, -0.2, -0.5, -0.8]}
  - kind: table
    name: equal-signs
    title: Errors of equal sign
    scores: [deviation]
    columns: model_error.stiffness
    select: {model_error.mass: *more, model_error.stiffness: *more}
  - {kind: table, title: Errors of every case, scores: [rmse, nrmse, predicted_std, deviation]}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own model and hold, but for the swept errors.
    assumed: too much mass and too little stiffness. The thesis gives no signs, and errors of equal sign partly cancel.
    claims:
      - says: Model errors move the force's estimate ever more, while damping hardly matters.
        views: million
        note: Tables 1.1 to 1.3 themselves are tested in one-mass-appendix.
        tests:
          - {what: Force deviation by the error in mass (N), variable: deviation, target: force, trend: rising, along: model_error.mass,
             select: {model_error.mass: *more, model_error.stiffness: *less, model_error.damping: 0.0}}
          - {what: With 20 % in damping over that without, variable: deviation, target: force, near: 1, within: 0.1, over: {select: {model_error.damping: 0.0}},
             select: {model_error.mass: [0.1, 0.8], model_error.stiffness: [-0.1, -0.8], model_error.damping: 0.2}}
    findings:
      - {what: "Table 1.3, row 1 % (N)", printed: "0.42, 0.82, 1.46, 3.58, 12.7, 22.5", variable: deviation, target: force,
         select: {model_error.mass: 0.01, model_error.stiffness: *less, model_error.damping: 0.0}}
      - {what: "Table 1.3, row 10 % (N)", printed: "2.50, 3.25, 4.42, 7.21, 16.7, 26.6", variable: deviation, target: force,
         select: {model_error.mass: 0.1, model_error.stiffness: *less, model_error.damping: 0.0}}
      - {what: "Table 1.3, row 80 % (N)", printed: "32.7, 34.0, 35.6, 38.9, 48.7, 58.7", variable: deviation, target: force,
         select: {model_error.mass: 0.8, model_error.stiffness: *less, model_error.damping: 0.0}}
      - {what: "Table 1.3, row 10 %, with equal signs (N)", printed: the same, variable: deviation, target: force,
         select: {model_error.mass: 0.1, model_error.stiffness: *more, model_error.damping: 0.0}}
      - {what: "Table 1.1, all cells (m)", printed: 0.0003 to 0.005, variable: deviation, target: displacement, reduce: range,
         select: {model_error.mass: *more, model_error.stiffness: *less, model_error.damping: 0.0}}
      - {what: "Table 1.2, all cells (m)", printed: 0.0008 to 0.005, variable: deviation, target: displacement, reduce: range,
         select: {model_error.mass: *more, model_error.stiffness: *less, model_error.damping: 0.2}}
      - {what: The displacement's deviation for any signs (m), printed: not given, variable: deviation, target: displacement, reduce: range}
