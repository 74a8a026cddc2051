title: The monopile under model errors
question: How far do errors in E, density and damping move the estimates from those of the exact model?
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
record: {kind: simulated, dt: 8.0e-4, duration: 100.0, start: static}
estimator: {kind: joint_input_state, start: unknown}
baseline: {model_error: {}}
score_from: 10.0
sweep:
  model_error.youngs_modulus: &errors [0.01, 0.05, 0.1, 0.2, 0.5, 0.8]
  model_error.density: *errors
  model_error.damping: *errors
report:
  - {kind: heatmap, score: deviation}
  - {kind: table, scores: [deviation], columns: model_error.density, select: {model_error.damping: 0.1}}
  - kind: published
    source: Million (2018)
    findings:
      - {what: "Tip deviation (m) at 1, 10 and 80 % in E", printed: Tables 2.1 and 2.2, variable: deviation, target: tip,
         select: {model_error.youngs_modulus: [0.01, 0.1, 0.8], model_error.density: 0.01, model_error.damping: 0.01},
         note: The tables come from the faulty code and are no target.}
      - {what: Thrust deviation (N) for the same, printed: likewise, variable: deviation, target: thrust,
         select: {model_error.youngs_modulus: [0.01, 0.1, 0.8], model_error.density: 0.01, model_error.damping: 0.01}}
