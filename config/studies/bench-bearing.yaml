title: The bearing's geometry from its displacements
question: Under known loads, do the ball diameter and an inner raceway radius converge from 10 % off?
expected_warnings: >
  at the longer steps the filter fits the sensors far worse than their noise; the parameter is right, but its band is
  too narrow.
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
estimator: {kind: extended, exact_model: true, parameter_std: 0.1}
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
keep: [histories, fits]
report:
  - {kind: heatmap, title: Error after 10 s, score: final_error, target: ball_diameter, select: {unknown: ball diameter}}
  - {kind: heatmap, title: Error after 10 s, score: final_error, target: inner_left_radius, select: {unknown: raceway radius}}
  - {kind: history, name: fig-3.2, note: With next to no noise, title: The ball diameter at five time steps, overlay: [record.dt],
     select: &ball {unknown: ball diameter, plant_covariance: 10 um2, noise: 1.0e-8}}
  - {kind: fit, name: fig-3.3, note: With next to no noise, title: The fit of the axial displacement, sensor: axial, overlay: [record.dt], select: *ball}
  - {kind: history, name: fig-3.4, note: With next to no noise, title: The raceway's radius at four plant covariances, overlay: [plant_covariance],
     select: &radius {unknown: raceway radius, record.dt: 0.11, noise: 1.0e-8}}
  - {kind: fit, name: fig-3.5, note: With next to no noise, title: The fit of the axial displacement, sensor: axial, overlay: [plant_covariance], select: *radius}
  - {kind: history, name: fig-3.6, note: With a noise of 0.1 µm, title: The ball diameter from noisy readings, overlay: [record.dt], select: &noisy_ball {<<: *ball, noise: 1.0e-7}}
  - {kind: fit, name: fig-3.7, note: With a noise of 0.1 µm, title: The fit of the noisy axial displacement, sensor: axial, overlay: [record.dt], select: *noisy_ball}
  - {kind: history, name: fig-3.8, note: With a noise of 0.1 µm, title: The raceway's radius from noisy readings, overlay: [plant_covariance],
     select: &noisy_radius {<<: *radius, noise: 1.0e-7}}
  - {kind: fit, name: fig-3.9, note: With a noise of 0.1 µm, title: The fit of the noisy axial displacement, sensor: axial, overlay: [plant_covariance], select: *noisy_radius}
  - {kind: table, title: Final values of every case, scores: [final_value, final_error]}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own multibody model, mesh and modes, in steps of at most 10 ms, but for the parameter's first guess. The thesis too simulates with its filter's model.
    assumed: >
      the stand-in of bench-loads, the first guesses, and the low noise level for the cases without noise.
      Table 3.2 gives no unit; it is read as square micrometres per step of the raceway's radius.
    illustrations: [Fig. 3.1, Table 3.1, Table 3.2]
    stand_in: true
    claims:
      - labels: [Fig. 3.2, Fig. 3.6]
        says: The ball diameter converges, faster with a shorter step.
        views: [fig-3.2, fig-3.6]
        tests:
          - {what: "Final relative error, from 0.1", variable: final_error, target: ball_diameter, select: {unknown: ball diameter}, below: 0.02}
          - {what: RMS error over the record at the shortest step over that at the longest, variable: rmse, target: ball_diameter,
             select: {unknown: ball diameter, plant_covariance: 10 um2, record.dt: 0.11}, over: {select: {record.dt: 0.3}}, below: 1}
      - labels: [Fig. 3.4, Fig. 3.8]
        says: The raceway's radius converges whatever the plant covariance.
        views: [fig-3.4, fig-3.8]
        tests:
          - {what: "Final relative error, from 0.1", variable: final_error, target: inner_left_radius, select: {unknown: raceway radius}, below: 0.02}
      - labels: [Fig. 3.3, Fig. 3.5, Fig. 3.7, Fig. 3.9]
        says: The bearing's displacements are matched.
        views: [fig-3.3, fig-3.5, fig-3.7, fig-3.9]
        tests:
          - {what: RMS error of each fit over its standard deviation, variable: fit_error, statistic: rms, window: [1, 10],
             over: {variable: fit_signal, statistic: std}, below: 0.05}
