title: Mixed sensors on the monopile
question: Which four sensors give the mudline moment best, with none under water, and what do they cost?
structure:
  kind: clamped_beam
  length: 107.6
  section: {diameter: 6.0, thickness: 0.03}
  density: 8500.0
  tip_mass: 4.0e5
  modes: 3
  damping_ratio: [0.0186, 0.0138, 0.0056]
inputs:
  thrust: {kind: force, at: 107.6, signal: {kind: thrust, wind_speed: 8.0}}
disturbances:
  gusts: {kind: force, at: 64.0, std: 100.0}
  surface: {kind: force, at: 20.0, std: 5000.0}
  current: {kind: force, at: 9.0, std: 1000.0}
sensors:
  nacelle: {kind: acceleration, at: 107.6, noise: 1.0e-2}
targets:
  mudline: {kind: moment, at: 0.0}
record: {kind: simulated, dt: 0.02, duration: 100.0, start: static}
placement:                  # the nacelle's accelerometer is there anyway
  candidates:
    gauge: {kind: strain, span: [2.0, 102.0], count: 26, noise: 2.0e-6, cost: 3.0}
    tilt: {kind: tilt, span: [2.0, 102.0], count: 26, noise: 5.0e-5, cost: 2.0}
    accel: {kind: acceleration, span: [2.0, 102.0], count: 26, noise: 1.0e-3, cost: 1.0}
  forbidden: [{z: [0.0, 25.0]}]
  objective: [mudline]
  count: 4
estimator: {kind: augmented, start: unknown}
score_from: 10.0
sweep:
  placement.method: [elimination, effective_independence, random]
report:
  - {kind: placement, against: cost}
  - {kind: sketch}
  - {kind: table, scores: [nrmse, placement_error, layout_cost], target: mudline}
