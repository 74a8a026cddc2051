title: Ice on a channel marker
question: Can three accelerometers and a tiltmeter give the ice force on a stand-in for the Hanko marker?
# Warnings are expected: the filter lacks the truth's higher modes and is told the thesis's noise, so its band is too
# narrow.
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
  modes: 8
truth: {modes: 20}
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
record: {kind: simulated, dt: 2.5e-4, duration: 6.0, start: static, hold: zero}
judge_inputs: true
estimator: {kind: augmented, input_step_std: 1000.0, hold: zero, start: unknown}
score_from: 1.0
sweep:
  estimator.input_step_std: [100.0, 1000.0, 1.0e4, 1.0e5]
  model_noise_std: {keys: [model_noise.displacement, model_noise.velocity], values: [0.0, 1.0e-7, 1.0e-5]}
  tiltmeter:
    variants:
      with: {}
      without: {sensors.tilt: null}
keep: [histories, curves]
report:
  - {kind: heatmap, title: Error by step and process noise, target: ice}
  - {kind: history, name: fig-3.46, title: The ice force with a step of 1 kN, target: ice, window: [5, 6],
     select: {estimator.input_step_std: 1000.0, model_noise_std: 1.0e-7, tiltmeter: with}}
  - {kind: history, name: fig-3.47, title: The ice force with a step of 10 kN, target: ice, window: [5, 6],
     select: &larger {estimator.input_step_std: 1.0e4, model_noise_std: 1.0e-7, tiltmeter: with}}
  - {kind: spectrum, name: fig-3.48, title: The ice force's spectrum, target: ice, window: [1, 6], band: [1, 200], select: *larger}
  - {kind: history, name: fig-3.49, title: The response at the ice and at the top, target: [y_ice, y_top, velocity], window: [5, 6], select: *larger}
  - {kind: spectrum, name: fig-3.50, title: The displacements' spectra, target: [y_ice, y_top], window: [1, 6], band: [1, 200], select: *larger}
  - {kind: history, name: fig-C.1, title: The ice load after ISO 19906, target: ice, show: reference, window: [5, 6], select: *larger}
  - {kind: sketch, title: The stand-in and its sensors}
  - {kind: modes, title: The stand-in's modes}
  - {kind: table, title: Errors of every case}
  - kind: published
    source: Petersen (2014)
    truth: simulated with 20 modes of the estimator's mesh, of which the estimator has 8. The thesis used one model for both.
    assumed: >
      a stand-in. The drawings are lost, so the sections, the damping and the sensors' heights are chosen, and the
      stiffness is scaled to the 4.2 Hz that the published load rate implies. They give the published 0.4 m/s at the ice.
    illustrations: [Fig. 3.42, Fig. 3.44]
    items:
      - {labels: [Fig. 3.43, Table 3.5], shows: The marker's modes and frequencies, verdict: impossible, views: modes,
         note: The drawings and the table's values are lacking. The files show the stand-in's.}
      - {labels: [Fig. 3.46, Fig. 3.47], shows: "S = 1e6 lags by half a period; S = 1e8 follows the drops and is noisier", verdict: differs,
         views: [fig-3.46, fig-3.47],
         note: "On the stand-in both follow the drops and ring after them, so the larger S has the larger error. Our filter lacks the truth's higher modes, and our truth has no process noise."}
      - {labels: Fig. 3.48, shows: The force's spectrum agrees up to 40 Hz, verdict: reproduced, views: fig-3.48,
         note: On the stand-in it stays close at higher frequencies too.}
      - {labels: [Fig. 3.49, Fig. 3.50], shows: "The response and its spectrum, better at the top than at the ice", verdict: reproduced,
         views: [fig-3.49, fig-3.50], note: On the stand-in.}
      - {labels: Fig. C.1, shows: The sawtooth load of ISO 19906, verdict: reproduced, views: fig-C.1}
    findings:
      - {what: "Force nrmse with S = 1e4, 1e6, 1e8 and 1e10, and the printed Q", printed: 1e8 is better than 1e6, target: ice,
         select: {model_noise_std: 1.0e-7, tiltmeter: with}, note: "The flags say that the band is too narrow, or that the error exceeds the signal."}
      - {what: "Force nrmse with S = 1e8 and Q = 0, 1e-14 and 1e-10", printed: highly sensitive, target: ice,
         select: {estimator.input_step_std: 1.0e4, tiltmeter: with}, note: "Only the filter assumes this noise; the truth has none."}
      - {what: Displacement nrmse at the ice, printed: larger, target: y_ice, select: *larger}
      - {what: Displacement nrmse at the top, printed: smaller, target: y_top, select: *larger}
      - {what: Without the tiltmeter, printed: the static force is lost, variable: status, select: {tiltmeter: without}}
      - {what: Peak ice load after ISO 19906 (N), printed: 626000, variable: reference, target: ice, reduce: max, digits: 4, select: *larger}
