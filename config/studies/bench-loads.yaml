title: Blade loads from strains on the hub
question: How well do six gauges give three blade loads, across time step and noise?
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
record: {kind: simulated, dt: 0.01, duration: 5.0, start: static, max_step: 0.005}
estimator: {kind: extended, input_step_std: 1.0e4}
sweep:
  time_step:                # each input's step is near dt x 2 pi frequency x amplitude
    variants:
      0.001 s: {record.dt: 0.001, estimator.input_step_std: {fx: 70, fy: 90, fz: 300}}
      0.01 s: {record.dt: 0.01, estimator.input_step_std: {fx: 700, fy: 900, fz: 3000}}
      0.1 s: {record.dt: 0.1, estimator.input_step_std: {fx: 7000, fy: 9000, fz: 30000}}
      0.3 s: {record.dt: 0.3, estimator.input_step_std: {fx: 21000, fy: 27000, fz: 90000}}
  noise: {keys: [sensors.*.noise], values: [0.0, 1.0e-8, 1.0e-7, 5.0e-7]}
keep: [histories, curves]
report:
  - {kind: heatmap}
  - {kind: history, select: {time_step: 0.01 s, noise: 1.0e-7}}
  - {kind: sketch}
  - {kind: table}
  - kind: published
    source: Cottone (2022)
    assumed: a stand-in bench. The hub, the bearing's dimensions and the loads of the thesis are proprietary.
    findings:
      - {what: "nrmse of fx, fy and fz without noise, at 0.01 s", printed: recovered, select: {time_step: 0.01 s, noise: 0.0}}
      - {what: The same with a noise of 1e-7, printed: "noisier, but followed", select: {time_step: 0.01 s, noise: 1.0e-7}}
      - {what: Without noise at 0.3 s, printed: coarser, select: {time_step: 0.3 s, noise: 0.0}}
