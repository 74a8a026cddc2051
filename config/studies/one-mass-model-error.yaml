title: One mass under model errors
question: >
  How far do errors in mass, stiffness and damping move the joint input-state estimates from those of the
  exact model, under the same noise? After Million (2018), Tables 1.1 to 1.3, which do not give the errors' signs.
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
record: {kind: simulated, dt: 1.0e-3, duration: 10.0, seed: 0}
estimator: {kind: joint_input_state}
baseline: {model_error: {}}
sweep:
  model_error.mass: &errors [-0.8, -0.5, -0.2, -0.1, -0.05, -0.01, 0.0, 0.01, 0.05, 0.1, 0.2, 0.5, 0.8]
  model_error.stiffness: *errors
  model_error.damping: [0.0, 0.2]
report:
  - {kind: heatmap, score: deviation}
  - {kind: heatmap, score: nrmse, select: {model_error.damping: 0.0}}
  - kind: table
    name: million
    scores: [deviation]
    columns: model_error.stiffness
    select: {model_error.mass: &printed [0.01, 0.05, 0.1, 0.2, 0.5, 0.8], model_error.stiffness: *printed}
  - {kind: table, scores: [rmse, nrmse, predicted_std, deviation]}
  - kind: published
    source: Million (2018)
    findings:
      - {what: "Force deviation (N) at 1 % in stiffness and 1, 10 and 80 % in mass", printed: Tables 1.1 to 1.3, variable: deviation, target: force,
         select: {model_error.mass: [0.01, 0.1, 0.8], model_error.stiffness: 0.01, model_error.damping: 0.0},
         note: "A correct filter does not reproduce the tables, for either sign of the errors."}
      - {what: "At 1 % in mass and 10 and 80 % in stiffness", printed: likewise, variable: deviation, target: force,
         select: {model_error.mass: 0.01, model_error.stiffness: [0.1, 0.8], model_error.damping: 0.0}}
      - {what: Largest displacement deviation (m), printed: of the noise's order, variable: deviation, target: displacement, reduce: max}
