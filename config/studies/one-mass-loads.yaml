title: One mass under a pulse and a sine
question: What does joint input-state estimation recover with both sensors, and with the accelerometer alone?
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
record: {kind: simulated, dt: 1.0e-3, duration: 20.0}
estimator: {kind: joint_input_state}
sweep:
  load:
    variants:
      pulse: {}
      sine: {inputs.force.signal: {kind: sine, amplitude: 20.0, frequency: 1.11408}}
  sensor_set:
    variants:
      both: {}
      accelerometer: {sensors.gauge: null}
      accelerometer, drift removed: {sensors.gauge: null, estimator.drift_cutoff: 0.2}
keep: [histories]
report:
  - {kind: heatmap}
  - {kind: history, cases: all, window: [0, 8]}
  - {kind: table}
  - kind: published
    source: Million (2018)
    assumed: the pulse's timing, and the cut-off of the drift removal.
    findings:
      - {what: Steady displacement error variance (m2), printed: 2.8e-8, variable: steady_std, power: 2, target: displacement,
         select: &both {load: sine, sensor_set: both},
         note: The thesis's code adds a term that its eq. 1.54 subtracts; that sign gives the printed values.}
      - {what: Steady force error variance (N2), printed: 4.04, variable: steady_std, power: 2, target: force, select: *both,
         note: Likewise.}
      - {what: The accelerometer alone, printed: drifts, variable: status, select: {load: sine, sensor_set: accelerometer},
         note: It cannot see a static load.}
      - {what: "The same with drift removal: displacement nrmse", printed: recovered, target: displacement,
         select: {load: sine, sensor_set: "accelerometer, drift removed"}}
