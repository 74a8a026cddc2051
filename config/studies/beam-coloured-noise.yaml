title: Coloured noise in the beam's gauges
question: How much worse is the force if the gauges' noise is coloured and correlated, and the filter takes it for white?
structure:
  kind: beam
  segments: [{length: 4.0, area: 1.86e-3, second_moment: 5.16e-6, diameter: 0.12}]
  elements: 16
  youngs_modulus: 6.9e10
  density: 2700.0
  supports: [{at: 0.5, kind: pinned}, {at: 3.5, kind: pinned}]
  rayleigh: {ratio: 0.01, frequencies: [42.8, 154.5]}
inputs:
  force: {kind: force, at: 1.5, signal: {kind: matern, std: 100.0, time_scale: 0.01}}
sensors:
  accel: {kind: acceleration, at: 2.0, noise: 0.05}
  gauge1: {kind: strain, at: 2.5, noise: 1.0e-7}
  gauge2: {kind: strain, at: 2.0, noise: 1.0e-7}
  gauge3: {kind: strain, at: 1.5, noise: 1.0e-7}
noise_correlation: [{sensors: [gauge1, gauge2, gauge3], coefficient: 0.85}]
record: {kind: simulated, dt: 4.16666666667e-4, duration: 5.0, hold: first}
estimator: {kind: augmented, exact_model: true, input_step_std: 7.0, hold: first}
sweep:
  gauge_noise: {keys: [sensors.gauge1.noise, sensors.gauge2.noise, sensors.gauge3.noise], values: [1.0e-7, 1.0e-6]}
  colour:
    variants:
      white: {}
      130 to 200 Hz: {sensors.gauge1.noise_band: &measured [130, 200], sensors.gauge2.noise_band: *measured, sensors.gauge3.noise_band: *measured}
      below 20 Hz: {sensors.gauge1.noise_band: &slow [0, 20], sensors.gauge2.noise_band: *slow, sensors.gauge3.noise_band: *slow}
keep: [fits]
report:
  - {kind: spectrum, name: fig-3.18, title: The noise of a gauge, show: noise, sensor: gauge2, overlay: [colour], select: {gauge_noise: 1.0e-7}}
  - {kind: heatmap, title: Error by the size and colour of the gauges' noise}
  - {kind: table, title: Real and predicted errors, scores: [nrmse, rmse, predicted_std]}
  - kind: published
    source: Petersen (2014)
    stand_in: true
    truth: simulated with the estimator's own 16 elements, under a random force.
    assumed: the force, and the shape of the noise's spectrum about the 130 to 200 Hz that the thesis names.
    claims:
      - says: Noise at 130 to 200 Hz costs the force no more than white noise of the same size, and slow noise of 1 microstrain costs far more.
        own: true
        views: heatmap
        note: The thesis blames the level, correlation and colour of its noise together. At 130 to 200 Hz the accelerometer outweighs the gauges.
        tests:
          - {what: Force nrmse at 130 to 200 Hz over that with white noise, select: {colour: 130 to 200 Hz}, over: {select: {colour: white}}, below: 1.05}
          - {what: The same below 20 Hz, select: {colour: below 20 Hz, gauge_noise: 1.0e-6}, over: {select: {colour: white}}, above: 3}
      - says: A filter that takes slow noise for white predicts far too small an error.
        own: true
        views: table
        tests:
          - {what: Real over predicted error, variable: rmse, select: {colour: below 20 Hz, gauge_noise: 1.0e-6}, over: {variable: predicted_std}, above: 3}
