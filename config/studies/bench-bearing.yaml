title: The bearing's geometry from its displacements
question: Under known loads, do the ball diameter and an inner raceway radius converge from 10 % off?
structure: {kind: bench}
inputs:
  fx: {kind: force, at: blade, direction: x, known: true, signal: {kind: sine, mean: 4.0e4, amplitude: 6.0e4, frequency: 0.2}}
  fy: {kind: force, at: blade, direction: y, known: true, signal: {kind: sine, amplitude: 5.0e4, frequency: 0.3, phase: 1.5708}}
  fz: {kind: force, at: blade, direction: z, known: true, signal: {kind: sine, mean: 4.0e5, amplitude: 3.0e5, frequency: 0.15}}
sensors:
  radial_x: {kind: displacement, at: bearing, direction: x, noise: 1.0e-7}
  radial_y: {kind: displacement, at: bearing, direction: y, noise: 1.0e-7}
  axial: {kind: displacement, at: bearing, direction: z, noise: 1.0e-7}
  tilt_x: {kind: rotation, at: bearing, direction: x, noise: 1.0e-7}
  tilt_y: {kind: rotation, at: bearing, direction: y, noise: 1.0e-7}
record: {kind: simulated, dt: 0.11, duration: 10.0, start: static, max_step: 0.01}
estimator: {kind: extended, parameter_std: 0.1}
sweep:
  unknown:
    variants:
      ball diameter: {parameters: [ball_diameter], model_error.parameters: {ball_diameter: -0.1}}
      raceway radius: {parameters: [inner_left_radius], model_error.parameters: {inner_left_radius: 0.1}}
  record.dt: [0.11, 0.15, 0.2, 0.2513, 0.3]
  plant_covariance:         # read as um2 per step, on a radius of 26.5 mm
    variants:
      5 um2: {estimator.parameter_step_std: 8.44e-05}
      10 um2: {estimator.parameter_step_std: 0.000119}
      50 um2: {estimator.parameter_step_std: 0.000267}
      100 um2: {estimator.parameter_step_std: 0.000377}
  noise: {keys: [sensors.*.noise], values: [1.0e-8, 1.0e-7]}
keep: [histories]
report:
  - {kind: heatmap, score: final_error, target: ball_diameter, select: {unknown: ball diameter}}
  - {kind: heatmap, score: final_error, target: inner_left_radius, select: {unknown: raceway radius}}
  - {kind: history, cases: all, select: {record.dt: 0.11, plant_covariance: 10 um2, noise: 1.0e-7}}
  - {kind: table, scores: [final_value, final_error]}
  - kind: published
    source: Cottone (2022)
    assumed: Table 3.2 gives no unit; it is read as square micrometres per step of the raceway's radius.
    findings:
      - {what: "Largest final error of the ball diameter, from 0.1", printed: converges, variable: final_error, target: ball_diameter, reduce: max}
      - {what: Of the raceway's radius, printed: converges, variable: final_error, target: inner_left_radius, reduce: max}
      - {what: The radius's across the four plant covariances, printed: hardly differs, variable: final_error, target: inner_left_radius,
         select: {unknown: raceway radius, record.dt: 0.11, noise: 1.0e-7}}
