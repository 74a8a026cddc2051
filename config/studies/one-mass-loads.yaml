title: One mass under a pulse and a sine
question: What does joint input-state estimation recover with both sensors, and with the accelerometer alone?
# Warnings are expected: sensors without noise on a wrong model give far too narrow a band.
structure: {kind: chain, masses: [10.0], springs: [1000.0], dampers: [2.0]}
inputs:
  force: {kind: force, at: 1, signal: {kind: pulse, amplitude: 100.0, start: 1.0, duration: 0.5}}
disturbances:
  gusts: {kind: force, at: 1, std: 2.0}
sensors:
  gauge: {kind: displacement, at: 1, noise: 1.0e-3}
  accel: {kind: acceleration, at: 1, noise: 1.0e-2}
targets:
  displacement: {kind: displacement, at: 1}
record: {kind: simulated, dt: 1.0e-3, duration: 20.0, hold: zero}
estimator: {kind: joint_input_state, hold: zero}
sweep:
  load:
    variants:
      pulse: {}
      sine: {inputs.force.signal: &sine {kind: sine, amplitude: 20.0, frequency: 1.11408}}   # 7 rad/s
      sine, model 10 % off: {inputs.force.signal: *sine, model_error: {mass: 0.1, stiffness: -0.1}}
  sensor_set:
    variants:
      both: {}
      both, no noise: {sensors.gauge.noise: 1.0e-7, sensors.accel.noise: 1.0e-7, disturbances: {}}
      accelerometer: {sensors.gauge: null}
      accelerometer, drifting: {sensors.gauge: null, estimator.drift_cutoff: 0.2, estimator.drift_removal: false}
      accelerometer, drift removed: {sensors.gauge: null, estimator.drift_cutoff: 0.2}
uncertain: {load: true}
keep: [histories]
report:
  - {kind: heatmap, title: Error by load and sensors}
  - {kind: history, name: fig-1.1, title: "A pulse, without noise", window: [0, 8], select: {load: pulse, sensor_set: "both, no noise"}}
  - {kind: history, name: fig-1.2, title: "A sine, without noise", window: [0, 8], select: {load: sine, sensor_set: "both, no noise"}}
  - {kind: history, name: fig-1.3, title: "A sine, with noise and a random force", window: [0, 8], select: &both {load: sine, sensor_set: both}}
  - {kind: history, name: fig-1.4, title: The force from a model with 10 % too much mass and too little stiffness, target: force,
     window: [0, 8], select: &wrong {load: "sine, model 10 % off", sensor_set: both}}
  - {kind: history, name: fig-1.5, title: The drift of an accelerometer alone, overlay: [sensor_set],
     select: &alone {load: sine, sensor_set: ["accelerometer, drifting", "accelerometer, drift removed"]}}
  - {kind: table, title: Errors of every case}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own model and hold, but for the stated errors.
    assumed: the pulse's timing, the signs of the model errors, and the cut-off of the drift removal.
    illustrations: [Fig. 12]
    items:
      - {labels: Fig. 1.1, shows: "A pulse, recovered without noise", verdict: reproduced, views: fig-1.1}
      - {labels: Fig. 1.2, shows: "A sine, recovered without noise", verdict: reproduced, views: fig-1.2}
      - {labels: Fig. 1.3, shows: A sine with noise and a random force, verdict: differs, views: fig-1.3,
         note: "The histories agree with the text, but the displacement's error variance is a sixth of the printed one. The thesis's code adds a term that its eq. 1.54 subtracts."}
      - {labels: Fig. 1.4, shows: The force is misshapen by errors of 10 %, verdict: reproduced, views: fig-1.4, note: With errors of opposite sign.}
      - {labels: Fig. 1.5, shows: An accelerometer alone drifts, verdict: reproduced, views: fig-1.5,
         note: vsense refuses this layout unless the study accepts the drift.}
    findings:
      - {what: Steady displacement error variance (m2), printed: 2.8e-8, variable: steady_std, power: 2, target: displacement, select: *both,
         note: The sign in the thesis's code gives the printed value.}
      - {what: Steady force error variance (N2), printed: 4.04, variable: steady_std, power: 2, target: force, select: *both,
         note: That sign gives this printed value too.}
      - {what: "Force nrmse without noise, for the pulse and the sine", printed: almost perfect, target: force,
         select: {load: [pulse, sine], sensor_set: "both, no noise"}}
      - {what: Force nrmse with the exact model and with errors of 10 %, printed: totally different, target: force,
         select: {load: [sine, "sine, model 10 % off"], sensor_set: both}}
      - {what: "Displacement nrmse from the accelerometer alone, before and after drift removal", printed: "drifts, but keeps its shape",
         target: displacement, select: *alone}
