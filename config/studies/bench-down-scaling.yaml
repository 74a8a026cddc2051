title: Loads for a smaller bench
question: Which loads give a smaller bench the full bench's bearing displacements, and what would proportional loads get wrong?
# Warnings are expected: the smaller bench's loads are scored against the full bench's, which they are not meant to
# equal.
structure: {kind: bench}
truth: {scale: 1.0}
inputs:
  fx: {kind: force, at: blade, direction: x, signal: {kind: sine, mean: 4.0e4, amplitude: 6.0e4, frequency: 0.2}}
  fy: {kind: force, at: blade, direction: y, signal: {kind: sine, amplitude: 5.0e4, frequency: 0.3, phase: 1.5708}}
  fz: {kind: force, at: blade, direction: z, signal: {kind: sine, mean: 4.0e5, amplitude: 3.0e5, frequency: 0.15}}
sensors:                    # three forces can match three of the bearing's five displacements
  axial: {kind: displacement, at: bearing, direction: z, noise: 1.0e-9}
  tilt_x: {kind: rotation, at: bearing, direction: x, noise: 1.0e-9}
  tilt_y: {kind: rotation, at: bearing, direction: y, noise: 1.0e-9}
targets:                    # each reference is the full bench's, and each estimate the smaller one's
  hub: {kind: strain, at: [1.32, 0.0, 1.23], direction: [0.68, 0.0, -0.73]}
  radial: {kind: displacement, at: bearing, direction: x}
record: {kind: simulated, dt: 0.02, duration: 5.0, start: static}
estimator: {kind: extended, input_step_std: 1.0e4}
replay: {}
score_from: 0.5
sweep:
  scale: {keys: [structure.scale, replay.load_factor], values: [0.6, 0.7, 0.8, 0.9]}
  loads:
    variants:
      three forces: {}
      three forces, noisy: {sensors.*.noise: 1.0e-7}
      five loads:           # two moments as well, to match the radial displacements too
        inputs.mx: {kind: moment, at: blade, direction: x, signal: {kind: sine, amplitude: 2.0e5, frequency: 0.1}}
        inputs.my: {kind: moment, at: blade, direction: y, signal: {kind: sine, amplitude: 2.0e5, frequency: 0.25}}
        sensors.radial_x: {kind: displacement, at: bearing, direction: x, noise: 1.0e-9}
        sensors.radial_y: {kind: displacement, at: bearing, direction: y, noise: 1.0e-9}
        estimator.input_step_std: {fx: 1.0e4, fy: 1.0e4, fz: 1.0e4, mx: 1.0e5, my: 1.0e5}
exclude: [{loads: ["three forces, noisy", five loads], scale: [0.6, 0.8, 0.9]}]
keep: [histories, fits]
report:
  - {kind: export, cases: all, title: Loads for the smaller bench}
  - {kind: history, title: The smaller bench's loads beside the full bench's, target: &forces [fx, fy, fz], overlay: [loads],
     select: &three {scale: 0.7, loads: ["three forces, noisy", three forces]}}
  - {kind: fit, title: The full bench's axial displacement on the smaller one, sensor: axial, cases: all, select: *three}
  - {kind: history, name: strain, title: The smaller hub's strain beside the full one's, target: hub, overlay: [loads], select: *three}
  - {kind: history, name: ratio, title: The smaller bench's loads over the full bench's, show: ratio, target: *forces,
     select: {scale: 0.7, loads: three forces}}
  - {kind: history, name: five-loads, title: The loads that match all five displacements, target: [fx, fy, fz, mx, my],
     select: &five {scale: 0.7, loads: five loads}}
  - {kind: table, title: Errors of the replayed displacements, scores: [replay_error, proportional_error], target: fx}
  - kind: published
    source: Cottone (2022)
    truth: the full-size stand-in. The estimator has the same model with every length scaled, and the replay runs on the estimator's model.
    assumed: which displacements are matched, and that the smaller bench is a scale model. The thesis describes neither.
    items:
      - {labels: Fig. 4.1, shows: The smaller bench's forces are lower than the full bench's, verdict: differs, views: history,
         note: "The two bending forces are lower, but the axial one is not: the same approach presses a smaller ball nearly as hard. Matching the radial displacements too takes far larger loads, since the blade's lever must then be cancelled by moments."}
      - {labels: [Fig. 4.2, Fig. 4.3], shows: "The bearing's displacement is matched, without and with noise", verdict: reproduced, views: fit}
      - {labels: [Fig. 4.4, Fig. 4.5], shows: The smaller bench's hub has smaller strains, verdict: differs, views: strain,
         note: "The gauge's largest strain is a fifth lower, but it is not lower throughout, since our hub shrinks with the bench. The thesis does not say how its hub is scaled."}
      - {labels: Fig. 4.6, shows: The ratios of the loads are far from constant, verdict: reproduced, views: ratio,
         note: "The axial force's varies most. The bending forces' vary by a tenth, near the square of the scale."}
    findings:
      - {what: "Error of the replayed displacements at scales 0.6, 0.7, 0.8 and 0.9", printed: a good match, variable: replay_error, select: {loads: three forces}}
      - {what: Under loads in proportion to the scale, printed: not possible, variable: proportional_error, select: {loads: three forces}}
      - {what: "At 0.7 with noise, and with five loads", printed: a noisier match, variable: replay_error,
         select: {scale: 0.7, loads: ["three forces, noisy", five loads]}}
      - {what: "Nrmse of a radial displacement at 0.7, with three forces and with five loads", printed: not given, target: radial,
         select: {scale: 0.7, loads: [three forces, five loads]}}
      - {what: "Peak force along x, y and z over the full bench's, less one, at 0.7", printed: below zero, variable: peak_error, target: *forces,
         select: {scale: 0.7, loads: three forces}}
      - {what: With five loads, printed: not run, variable: peak_error, target: *forces, select: *five,
         note: "The flag compares these loads with the full bench's, which they are not meant to equal."}
