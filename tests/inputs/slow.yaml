structure: {kind: chain, masses: [10.0], springs: [1000.0], dampers: [2.0]}
inputs:
  force: {kind: force, at: 1, signal: {kind: sine, amplitude: 20.0, frequency: 1.114}}
sensors:
  gauge: {kind: displacement, at: 1, noise: 1.0e-3}
  accel: {kind: acceleration, at: 1, noise: 1.0e-2}
record: {kind: simulated, dt: 0.01, duration: 2.0}
estimator: {kind: "slow:Slow"}
sweep:
  record.seed: {seeds: 24}
keep: [histories]
report: []
