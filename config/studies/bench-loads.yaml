title: Blade loads from strains on the hub
question: How well do six gauges give three blade loads, across time step and noise?
# Warnings are expected: at long steps without noise the band is far too narrow.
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
keep: [histories, curves, fits]
report:
  - {kind: heatmap, title: Error by time step and noise}
  - {kind: history, name: fig-2.2, title: The blade's loads without noise, select: &clean {time_step: 0.01 s, noise: 0.0}}
  - {kind: fit, name: fig-2.3, title: The fit at one gauge without noise, sensor: gauge1, select: *clean}
  - {kind: history, name: fig-2.4, title: The blade's loads at four time steps, overlay: [time_step], select: {noise: 0.0}}
  - {kind: history, name: fig-2.5, title: The blade's loads at three noise levels, overlay: [noise],
     select: &noisy {time_step: 0.01 s, noise: [5.0e-7, 1.0e-7, 1.0e-8]}}
  - {kind: fit, name: fig-2.6, title: The fit at one gauge with noise, sensor: gauge1, cases: all, select: *noisy}
  - {kind: sketch, title: The bench and its gauges}
  - {kind: table, title: Errors of every case}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own multibody model, mesh and modes, in steps of at most 5 ms. The thesis too simulates with its filter's model. See bench-finer-truth for a truth on another mesh.
    assumed: a stand-in bench. The hub, the bearing's dimensions and the loads of the thesis are proprietary.
    illustrations: [Fig. 1.1, Fig. 1.4, Fig. 1.5, Fig. 1.6, Fig. 1.7, Fig. 1.8, Fig. 2.1, Table 2.1]
    items:
      - {labels: [Fig. 2.2, Fig. 2.3], shows: "Without noise, the loads and a gauge are matched almost perfectly", verdict: reproduced,
         views: [fig-2.2, fig-2.3], note: On the stand-in.}
      - {labels: Fig. 2.4, shows: The loads at time steps from 0.001 to 0.3 s, verdict: reproduced, views: fig-2.4,
         note: "On the stand-in. Each load's assumed step grows with the time step, whereas the thesis keeps it fixed."}
      - {labels: [Fig. 2.5, Fig. 2.6], shows: "Noise spoils the loads, most of all along z", verdict: reproduced, views: [fig-2.5, fig-2.6],
         note: "On the stand-in, z is clearly the worst only at the high noise level."}
    findings:
      - {what: "Nrmse of the loads along x, y and z without noise, at 0.01 s", printed: almost perfect, select: *clean}
      - {what: With a noise of 1e-7, printed: "worse, most along z", select: {time_step: 0.01 s, noise: 1.0e-7}}
      - {what: With a noise of 5e-7, printed: "worse, most along z", select: {time_step: 0.01 s, noise: 5.0e-7}}
      - {what: "Nrmse of any load, at any time step and noise", printed: not given, reduce: range}
