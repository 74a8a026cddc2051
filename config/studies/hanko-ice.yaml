title: Ice on a channel marker
question: Can three accelerometers and a tiltmeter give the ice force on a stand-in for the Hanko marker?
expected_warnings: with the printed process noise, the force's error is as large as its fluctuation.
structure:
  kind: beam
  elements: 58
  segments:
    - {length: 6.0, diameter: 3.0, youngs_modulus: 3.5e10, density: 2400.0}
    - {length: 7.0, diameter: [2.6, 2.0], thickness: 0.04}
    - {length: 3.0, diameter: 0.8, thickness: 0.05}
    - {length: 7.3, diameter: 0.8, thickness: [0.02, 0.012]}
    - {length: 2.7, diameter: 0.8, thickness: 0.01, extra_mass: 444.0}
  calibrate: {frequency: 4.2}
  damping_ratio: 0.02
inputs:
  ice: {kind: force, at: 14.5, signal: {kind: ice, width: 0.8, thickness: 0.15, frequency: 4.2}}
sensors:                    # the filter is told the thesis's R
  low: {kind: acceleration, at: 16.0, noise_ratio: 0.05, assumed_noise: 1.0}
  middle: {kind: acceleration, at: 21.0, noise_ratio: 0.05, assumed_noise: 1.0}
  top: {kind: acceleration, at: 26.0, noise_ratio: 0.05, assumed_noise: 1.0}
  tilt: {kind: tilt, at: 16.0, noise_ratio: 0.05, assumed_noise: 1.0e-4}
targets:
  y_ice: {kind: displacement, at: 14.5, label: Displacement at the ice}
  y_top: {kind: displacement, at: 26.0, label: Displacement at the top}
  velocity: {kind: velocity, at: 14.5}
record: {kind: simulated, dt: 2.5e-4, duration: 6.0, start: static, hold: first}
model_noise: {displacement: 1.0e-7, velocity: 1.0e-7}
judge_inputs: true
estimator: {kind: augmented, exact_model: true, input_step_std: 1000.0, hold: first}
score_from: 1.0
sweep:
  estimator.input_step_std: [1000.0, 1.0e4]   # S = 1e6 and 1e8 N2
  model_noise_std: {keys: [model_noise.displacement, model_noise.velocity], values: [1.0e-9, 1.0e-8, 1.0e-7]}   # the last is printed
  tiltmeter:
    variants:
      with: {}
      without: {sensors.tilt: null}
exclude: [{tiltmeter: without, model_noise_std: [1.0e-9, 1.0e-8]}]
keep: [histories, curves]
report:
  - {kind: heatmap, title: Error by step and process noise, target: ice, select: {tiltmeter: with}}
  - {kind: history, name: fig-3.46, note: With the printed process noise, title: The ice force with a step of 1 kN, target: ice, window: [5, 6],
     select: &smaller {estimator.input_step_std: 1000.0, model_noise_std: 1.0e-7, tiltmeter: with}}
  - {kind: history, name: fig-3.47, note: With the printed process noise, title: The ice force with a step of 10 kN, target: ice, window: [5, 6],
     select: &larger {estimator.input_step_std: 1.0e4, model_noise_std: 1.0e-7, tiltmeter: with}}
  - {kind: spectrum, name: fig-3.48, note: With a step of 10 kN, title: The ice force's spectrum, target: ice, window: [1, 6], band: [1, 200], select: *larger}
  - {kind: history, name: fig-3.49, note: With a step of 10 kN, title: The response at the ice and at the top, target: [y_ice, y_top, velocity], window: [5, 6], select: *larger}
  - {kind: spectrum, name: fig-3.50, note: With a step of 10 kN, title: The displacements' spectra, target: [y_ice, y_top], window: [1, 6], band: [1, 200], select: *larger}
  - {kind: history, name: fig-C.1, note: "", title: The ice load after ISO 19906, target: ice, show: reference, window: [5, 6], select: *larger}
  - {kind: sketch, title: The stand-in and its sensors}
  - {kind: modes, title: The stand-in's modes}
  - {kind: table, title: Errors of every case}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own full model and hold, as in the thesis, but without its process noise.
    stand_in: true
    assumed: >
      a stand-in. The drawings are lost, so the sections, the damping and the sensors' heights are chosen, and the
      stiffness is scaled to the 4.2 Hz that the published load rate implies. They give the published 0.4 m/s at the ice.
    illustrations: [Fig. 3.42, Fig. 3.44]
    claims:
      - labels: [Fig. 3.43, Table 3.5]
        says: The marker's modes and frequencies.
        views: modes
        note: The drawings and the table's values are lost, so the stand-in's cannot be compared.
      - labels: [Fig. 3.46, Fig. 3.47]
        says: With S = 1e6 the force's minimum is almost half a period late. S = 1e8 lags less.
        headline: The ice force lags with a small step
        views: [fig-3.46, fig-3.47]
        note: Only the lag is tested. With S = 1e8 we trace the force's drop too, but so late that the error is nearly as large as the force's fluctuation.
        tests:
          - {what: "Delay of the minimum with S = 1e6, in periods", <<: &delay {variable: estimate, target: ice, statistic: lowest_at, window: [5.0, 5.238]},
             select: *smaller, above: 0.3, below: 0.5}
          - {what: Of the true force's minimum, <<: *delay, variable: reference, select: *smaller, below: 0.02}
          - {what: With S = 1e8, <<: *delay, select: *larger, below: 0.2}
          - {what: Force nrmse with S = 1e8 over that with 1e6, target: ice, select: *larger, over: {select: *smaller}, below: 1}
      - labels: Fig. 3.48
        says: The force's spectrum agrees fairly up to 40 Hz, and no longer above.
        views: fig-3.48
        unexplained: On the stand-in it is only a tenth too large above 40 Hz.
        tests:
          - {what: RMS estimate over the truth's from 1 to 40 Hz, <<: &size {variable: estimate, target: ice, statistic: rms, window: [1, 6], select: *larger,
             over: {variable: reference}}, band: [1, 40], near: 1, within: 0.25}
          - {what: From 40 to 200 Hz, <<: *size, band: [40, 200], above: 1.25}
      - labels: [Fig. 3.49, Fig. 3.50]
        says: The response is followed, better at the top than at the ice.
        views: [fig-3.49, fig-3.50]
        tests:
          - {what: Displacement nrmse at the ice and at the top, target: [y_ice, y_top], select: *larger, trend: falling, below: 0.2}
      - labels: Fig. C.1
        says: The sawtooth load of ISO 19906 peaks at 626 kN.
        views: fig-C.1
        stand_in: false
        tests:
          - {what: Peak load (N), variable: reference, target: ice, statistic: peak, select: *larger, near: 626000, within: 0.005}
      - says: With less process noise, the estimate almost traces the force.
        tests:
          - {what: "Force nrmse with Q = 1e-18, 1e-16 and 1e-14", target: ice, select: {estimator.input_step_std: 1.0e4, tiltmeter: with}, trend: rising}
          - {what: With Q = 1e-18, target: ice, select: {<<: *larger, model_noise_std: 1.0e-9}, below: 0.3}
      - says: The tiltmeter is necessary for the static force.
        tests:
          - {what: Status without it, variable: status, select: {tiltmeter: without}, equals: undetectable}
