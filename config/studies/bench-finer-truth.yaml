title: Blade loads when the truth has a finer mesh
question: Do the bench's loads stay right if the strains come from a hub with 0.8 of the estimator's element size?
structure: {kind: bench}
inputs:
  fx: {kind: force, at: blade, direction: x, signal: {kind: sine, mean: 4.0e4, amplitude: 6.0e4, frequency: 0.2}}
  fy: {kind: force, at: blade, direction: y, signal: {kind: sine, amplitude: 5.0e4, frequency: 0.3, phase: 1.5708}}
  fz: {kind: force, at: blade, direction: z, signal: {kind: sine, mean: 4.0e5, amplitude: 3.0e5, frequency: 0.15}}
sensors:
  gauge1: {kind: strain, at: [1.32, 0.0, 1.23], direction: [0.68, 0.0, -0.73], noise: 1.0e-7}
  gauge2: {kind: strain, at: [0.66, 1.14, 1.23], direction: [0.34, 0.59, -0.73], noise: 1.0e-7}
  gauge3: {kind: strain, at: [-0.66, 1.14, 1.23], direction: [-0.34, 0.59, -0.73], noise: 1.0e-7}
  gauge4: {kind: strain, at: [-1.32, 0.0, 1.23], direction: [-0.68, 0.0, -0.73], noise: 1.0e-7}
  gauge5: {kind: strain, at: [-0.66, -1.14, 1.23], direction: [-0.34, -0.59, -0.73], noise: 1.0e-7}
  gauge6: {kind: strain, at: [0.66, -1.14, 1.23], direction: [0.34, -0.59, -0.73], noise: 1.0e-7}
record: {kind: simulated, dt: 0.02, duration: 5.0, start: static, max_step: 0.01}
estimator: {kind: extended, exact_model: true, input_step_std: {fx: 1400, fy: 1800, fz: 6000}}
sweep:
  truth_mesh:
    variants:
      the estimator's: {}
      finer: {truth: {hub: {element_size: 0.2}}}
keep: [histories]
report:
  - {kind: history, title: The blade's loads from a finer truth, select: {truth_mesh: finer}}
  - {kind: table, title: Errors with both meshes}
  - kind: published
    source: Cottone (2022)
    truth: simulated with elements of 0.20 m, where the estimator has 0.25 m. The bearing and the blade are shared.
    assumed: a check beyond the thesis, on the stand-in of bench-loads.
    stand_in: true
    claims:
      - says: The loads stay right if the strains come from a finer mesh.
        own: true
        views: history
        tests:
          - {what: "Nrmse along x, y and z", select: {truth_mesh: finer}, below: 0.05}
    findings:
      - {what: "Nrmse of the loads along x, y and z with the finer truth", printed: not run, select: {truth_mesh: finer}}
      - {what: With the estimator's own mesh, printed: not run, select: {truth_mesh: the estimator's}}
