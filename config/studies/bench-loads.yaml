title: Blade loads from strains on the hub
question: How well do six gauges give three blade loads, across time step and noise?
expected_warnings: at long steps without noise the band is far too narrow.
structure: {kind: bench}
inputs:
  fx: {kind: force, at: blade, direction: x, signal: {kind: sine, mean: 4.0e4, amplitude: 6.0e4, frequency: 0.2}}
  fy: {kind: force, at: blade, direction: y, signal: {kind: sine, amplitude: 5.0e4, frequency: 0.3, phase: 1.5708}}
  fz: {kind: force, at: blade, direction: z, signal: {kind: sine, mean: 4.0e5, amplitude: 6.0e4, frequency: 0.15}}
sensors:
  gauge1: {kind: strain, at: [1.32, 0.0, 1.23], direction: [0.68, 0.0, -0.73], noise: 1.0e-7}
  gauge2: {kind: strain, at: [0.66, 1.14, 1.23], direction: [0.34, 0.59, -0.73], noise: 1.0e-7}
  gauge3: {kind: strain, at: [-0.66, 1.14, 1.23], direction: [-0.34, 0.59, -0.73], noise: 1.0e-7}
  gauge4: {kind: strain, at: [-1.32, 0.0, 1.23], direction: [-0.68, 0.0, -0.73], noise: 1.0e-7}
  gauge5: {kind: strain, at: [-0.66, -1.14, 1.23], direction: [-0.34, -0.59, -0.73], noise: 1.0e-7}
  gauge6: {kind: strain, at: [0.66, -1.14, 1.23], direction: [0.34, -0.59, -0.73], noise: 1.0e-7}
record: {kind: simulated, dt: 0.01, duration: 5.0, start: static, max_step: 0.005}
estimator: {kind: extended, exact_model: true, input_step_std: 1.0e4}
sweep:
  time_step:                # each input's step stays the same, as in the thesis
    variants:
      0.001 s: {record.dt: 0.001}
      0.01 s: {record.dt: 0.01}
      0.1 s: {record.dt: 0.1}
      0.3 s: {record.dt: 0.3}
  noise: {keys: [sensors.*.noise], values: [0.0, 1.0e-8, 1.0e-7, 5.0e-7]}
exclude: [{time_step: 0.001 s, noise: [1.0e-8, 5.0e-7]}]
keep: [histories, curves, fits]
report:
  - {kind: heatmap, title: Error by time step and noise}
  - {kind: history, name: fig-2.2, title: The blade's loads without noise, note: At a step of 10 ms, select: &clean {time_step: 0.01 s, noise: 0.0}}
  - {kind: fit, name: fig-2.3, title: The fit at one gauge without noise, note: At a step of 10 ms, sensor: gauge1, select: *clean}
  - {kind: history, name: fig-2.4, title: The blade's loads at four time steps, note: Without noise, overlay: [time_step], error_panel: true, select: {noise: 0.0}}
  - {kind: history, name: fig-2.5, title: The blade's loads at three noise levels, note: At a step of 10 ms, overlay: [noise], error_panel: true,
     select: &noisy {time_step: 0.01 s, noise: [5.0e-7, 1.0e-7, 1.0e-8]}}
  - {kind: fit, name: fig-2.6, title: The fit at one gauge with noise, note: At a step of 10 ms, sensor: gauge1, cases: all, select: *noisy}
  - {kind: sketch, title: The bench and its gauges}
  - {kind: table, title: Errors of every case}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own multibody model, mesh and modes, in steps of at most 5 ms. The thesis too simulates with its filter's model. See bench-finer-truth for a truth on another mesh.
    assumed: a stand-in bench. The hub, the bearing's dimensions and the loads of the thesis are proprietary.
    illustrations: [Fig. 1.1, Fig. 1.4, Fig. 1.5, Fig. 1.6, Fig. 1.7, Fig. 1.8, Fig. 2.1, Table 2.1]
    stand_in: true
    claims:
      - labels: [Fig. 2.2, Fig. 2.3]
        says: Without noise, the loads and the gauges are matched almost perfectly.
        headline: Blade loads from hub strains
        views: [fig-2.2, fig-2.3]
        tests:
          - {what: "Nrmse of the loads along x, y and z", select: *clean, below: 0.02}
          - {what: Each gauge's RMS error over its standard deviation, variable: fit_error, statistic: rms, select: *clean,
             over: {variable: fit_signal, statistic: std}, below: 0.01}
      - labels: Fig. 2.4
        says: The loads at time steps from 0.001 to 0.3 s, with a fixed plant covariance.
        views: fig-2.4
        note: The thesis draws no conclusion from this figure.
      - labels: Fig. 2.5
        says: Noise spoils the loads, most of all along z.
        views: fig-2.5
        note: The three loads vary by like amounts, which is our assumption. If the one along z varied five times as much, its error would be the largest only in newtons.
        tests:
          - {what: Nrmse along z over the larger of the other two, target: fz, select: *noisy,
             over: &others {target: [fx, fy], reduce: max, across: target}, above: 1}
          - {what: The same for the RMS error, variable: rmse, target: fz, select: *noisy, over: *others, above: 1}
      - labels: Fig. 2.6
        says: The noisier the gauges, the worse the loads.
        views: fig-2.6
        tests:
          - {what: Nrmse from high to low noise, select: *noisy, trend: falling, along: noise}
