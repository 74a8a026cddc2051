title: Ice on a channel marker
question: Can three accelerometers and a tiltmeter give the ice force on a stand-in for the Hanko marker?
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
  velocity: {kind: velocity, at: 14.5}
record: {kind: simulated, dt: 2.5e-4, duration: 6.0, start: static}
estimator: {kind: augmented, input_step_std: 1000.0, start: unknown}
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
  - {kind: heatmap, target: ice}
  - {kind: history, cases: best, window: [5, 6]}
  - {kind: sketch}
  - {kind: table}
  - kind: published
    source: Petersen (2014)
    assumed: >
      a stand-in. The drawings are lost, so the sections, the damping and the sensors' heights are chosen, and the
      stiffness is scaled to the 4.2 Hz that the published load rate implies. They give the published 0.4 m/s at the ice.
    findings:
      - {what: "Force nrmse with S = 1e6 and 1e8", printed: the larger follows the drops better, target: ice,
         select: {estimator.input_step_std: [1000.0, 1.0e4], model_noise_std: 0.0, tiltmeter: with},
         note: "It also lets more noise and more of the missing modes through, so its error over the whole record is larger."}
      - {what: Without the tiltmeter, printed: the static force is lost, variable: status, select: {tiltmeter: without}}
      - {what: Peak ice load after ISO 19906 (N), printed: 626000, variable: reference, target: ice, reduce: max, digits: 4}
