title: Loads for a smaller bench
question: Which loads give a smaller bench the full bench's bearing displacements, and what would proportional loads get wrong?
expected_warnings: the smaller bench's loads are scored against the full bench's, which they are not meant to equal.
structure: {kind: bench, gravity: 9.81}   # the thesis's bench has weight, as its Fig. 2.8 shows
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
estimator: {kind: extended, exact_model: true, input_step_std: 1.0e4}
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
  - {kind: fit, title: The full bench's axial displacement on the smaller one, note: At a scale of 0.7, sensor: axial, cases: all, select: *three}
  - {kind: fit, name: residual, title: What the smaller bench leaves of the axial displacement, note: At a scale of 0.7, show: residual, sensor: axial,
     overlay: [loads], select: *three}
  - {kind: history, name: strain, title: The smaller hub's strain beside the full one's, target: hub, overlay: [loads], select: *three}
  - {kind: history, name: ratio, title: The smaller bench's loads over the full bench's, show: ratio, target: *forces,
     select: &clean {scale: 0.7, loads: three forces}}
  - {kind: history, name: five-loads, title: The loads that match all five displacements, target: [fx, fy, fz, mx, my],
     select: &five {scale: 0.7, loads: five loads}}
  - {kind: table, title: Errors of the replayed displacements, scores: [replay_error, proportional_error], target: fx}
  - kind: published
    source: Cottone (2022)
    truth: the full-size stand-in. The estimator has the same model with every length scaled, and the replay runs on the estimator's model.
    assumed: which displacements are matched, and that the smaller bench is a scale model. The thesis describes neither.
    stand_in: true
    claims:
      - labels: Fig. 4.1
        says: The smaller bench's forces are lower than the full bench's.
        views: history
        note: The bending forces are halved. The axial one is only a little lower, and without the blade's weight it would be higher.
        tests:
          - {what: "Peak along x, y and z over the full bench's, less one", variable: peak_error, target: *forces, select: *clean, below: 0}
      - labels: [Fig. 4.2, Fig. 4.3]
        says: The bearing's displacement is matched, and less smoothly with noise.
        headline: Loads for a smaller bench
        views: [fit, residual]
        note: The noise is a thousandth of the motion, so it shows in the residual only.
        tests:
          - {what: "Error of the replayed displacements, with noise and without", variable: replay_error, select: *three, below: 0.01, trend: falling}
      - labels: [Fig. 4.4, Fig. 4.5]
        says: The smaller bench's hub has a strain of smaller magnitude.
        views: strain
        note: We read this as the peak and the RMS. In tension, the smaller hub's strain is slightly the larger. The thesis does not say how its hub is scaled.
        tests:
          - {what: "Peak strain over the full bench's, less one", variable: peak_error, target: hub, select: *three, below: -0.1}
          - {what: RMS strain over the full bench's, variable: estimate, statistic: rms, target: hub, select: *three, over: {variable: reference}, below: 0.9}
      - labels: Fig. 4.6
        says: The ratio of the two benches' loads is highly nonlinear.
        views: ratio
        unexplained: Only the axial ratio varies much. The bending ones stay near the square of the scale.
        tests:
          - {what: "Correlation of the two benches' loads along x, y and z, which is 1 for a constant ratio", variable: correlation, target: *forces,
             select: *clean, below: 0.995, digits: 5}
      - says: The loads cannot be scaled down in proportion to the bench.
        tests:
          - {what: Error of the displacements under proportional loads, variable: proportional_error, select: {loads: three forces}, above: 0.1}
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
