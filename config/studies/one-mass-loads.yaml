title: One mass under a pulse and a sine
question: What does joint input-state estimation recover with both sensors, and with the accelerometer alone?
expected_warnings: sensors without noise on a wrong model give far too narrow a band.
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
estimator: {kind: joint_input_state, exact_model: true, hold: zero}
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
      both, the thesis's code: {estimator: {kind: "million:AppendixCode", exact_model: true}, structure.modes: 1}   # with its wrong sign
exclude: [{sensor_set: "both, the thesis's code", load: [pulse, "sine, model 10 % off"]}]
uncertain: {load: true}
keep: [histories]
report:
  - {kind: heatmap, title: Error by load and sensors}
  - {kind: history, name: fig-1.1, note: From a displacement sensor and an accelerometer, title: "A pulse, without noise", window: [0, 8], select: {load: pulse, sensor_set: "both, no noise"}}
  - {kind: history, name: fig-1.2, note: From a displacement sensor and an accelerometer, title: "A sine, without noise", window: [0, 8], select: {load: sine, sensor_set: "both, no noise"}}
  - {kind: history, name: fig-1.3, note: From a displacement sensor and an accelerometer, title: "A sine, with noise and a random force", window: [0, 8], select: &both {load: sine, sensor_set: both}}
  - {kind: history, name: fig-1.4, note: From a displacement sensor and an accelerometer, title: The force from a model with 10 % too much mass and too little stiffness, target: force,
     window: [0, 8], select: &wrong {load: "sine, model 10 % off", sensor_set: both}}
  - {kind: history, name: fig-1.5, note: Under the sine, title: The drift of an accelerometer alone, overlay: [sensor_set],
     select: &alone {load: sine, sensor_set: ["accelerometer, drifting", "accelerometer, drift removed"]}}
  - {kind: table, title: Errors of every case}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own model and hold, but for the stated errors.
    assumed: the pulse's timing, the signs of the model errors, and the cut-off of the drift removal.
    illustrations: [Fig. 12]
    claims:
      - labels: [Fig. 1.1, Fig. 1.2]
        says: Without noise, a pulse and a sine are recovered almost perfectly.
        views: [fig-1.1, fig-1.2]
        tests:
          - {what: Nrmse of the displacement and the force, select: {load: [pulse, sine], sensor_set: "both, no noise"}, below: 0.001}
      - labels: Fig. 1.3
        says: With noise, the error variances are 2.8e-8 m2 for the displacement and 4.04 N2 for the force.
        headline: One mass's error variances
        views: fig-1.3
        tests:
          - {what: Variances, <<: &variances {variable: std, statistic: last, power: 2, target: [displacement, force], digits: 4}, select: *both,
             near: [2.8e-8, 4.04], within: 0.01}
        fault:
          why: The thesis's code adds a term that its eq. 1.54 subtracts.
          tests:
            - {what: With that sign, <<: *variances, select: {load: sine, sensor_set: "both, the thesis's code"}, near: [2.8e-8, 4.04], within: 0.01}
            - {what: "Ours, against a separate calculation", <<: *variances, select: *both, near: [4.412e-9, 4.0145], within: 0.01}
      - labels: Fig. 1.4
        says: With errors of 10 % in mass and stiffness, the force's shape is totally different.
        views: fig-1.4
        unexplained: Here the force is 30 % too small, but still a clear sine. The thesis gives no signs for the errors.
        tests:
          - {what: Correlation with the true force, variable: correlation, target: force, select: *wrong, below: 0.9}
      - says: Errors of 10 % in mass and stiffness spoil the force far more than the displacement.
        tests:
          - {what: Force nrmse over the exact model's, target: force, select: *wrong, over: {select: *both}, above: 2}
          - {what: Displacement nrmse, target: displacement, select: *wrong, below: 0.01}
      - labels: Fig. 1.5
        says: An accelerometer alone drifts, but keeps the motion's shape.
        views: fig-1.5
        note: vsense refuses this layout unless the study accepts the drift.
        tests:
          - {what: Displacement nrmse after drift removal, target: displacement, select: &removed {load: sine, sensor_set: "accelerometer, drift removed"}, below: 0.1}
          - {what: Before it over after it, target: displacement, select: {load: sine, sensor_set: "accelerometer, drifting"}, over: {select: *removed}, above: 5}
