title: Loads for a smaller bench
question: Which loads give a smaller bench the full bench's bearing displacements, and what would proportional loads get wrong?
structure: {kind: bench}
truth: {scale: 1.0}
inputs:
  fx: {kind: force, at: blade, direction: x, signal: {kind: sine, mean: 4.0e4, amplitude: 6.0e4, frequency: 0.2}}
  fy: {kind: force, at: blade, direction: y, signal: {kind: sine, amplitude: 5.0e4, frequency: 0.3, phase: 1.5708}}
  fz: {kind: force, at: blade, direction: z, signal: {kind: sine, mean: 4.0e5, amplitude: 3.0e5, frequency: 0.15}}
  # Five displacements take five loads to match, so the smaller bench gets two moments as well.
  mx: {kind: moment, at: blade, direction: x, signal: {kind: sine, amplitude: 2.0e5, frequency: 0.1}}
  my: {kind: moment, at: blade, direction: y, signal: {kind: sine, amplitude: 2.0e5, frequency: 0.25}}
sensors:
  radial_x: {kind: displacement, at: bearing, direction: x, noise: 1.0e-9}
  radial_y: {kind: displacement, at: bearing, direction: y, noise: 1.0e-9}
  axial: {kind: displacement, at: bearing, direction: z, noise: 1.0e-9}
  tilt_x: {kind: rotation, at: bearing, direction: x, noise: 1.0e-9}
  tilt_y: {kind: rotation, at: bearing, direction: y, noise: 1.0e-9}
record: {kind: simulated, dt: 0.02, duration: 5.0, start: static}
estimator: {kind: extended, input_step_std: {fx: 1.0e4, fy: 1.0e4, fz: 1.0e4, mx: 1.0e5, my: 1.0e5}}
replay: {}
score_from: 0.5
sweep:
  scale: {keys: [structure.scale, replay.load_factor], values: [0.6, 0.7, 0.8, 0.9]}
keep: [histories]
report:
  - {kind: export, cases: all, title: Loads for the smaller bench}
  - {kind: history, select: {scale: 0.7}}
  - {kind: history, name: ratio, title: Load ratio, ratio: true, target: [fx, fy, fz], select: {scale: 0.7}}
  - {kind: table, scores: [replay_error, proportional_error], target: fx}
  - kind: published
    source: Cottone (2022)
    assumed: two moments beside the three forces, since five displacements are to match.
    findings:
      - {what: "Error of the replayed bearing displacements at scales 0.6 to 0.9", printed: reproduced, variable: replay_error}
      - {what: The same under loads in proportion to the scale, printed: not possible, variable: proportional_error}
