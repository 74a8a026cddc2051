title: Direct feedthrough on the channel marker
question: How much of the ice force does an accelerometer feel at once, by its height?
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
sensors:
  accel: {kind: acceleration, at: 16.0, noise: 1.0}
  tilt: {kind: tilt, at: 16.0, noise: 1.0e-4}
record: {kind: simulated, dt: 2.5e-4, duration: 0.05, start: static, hold: zero}
estimator: {kind: modal_expansion, exact_model: true}   # the quickest; only the model is scored
sweep:
  sensors.accel.at: [10.0, 13.0, 14.5, 16.0, 21.0]
report:
  - {kind: lines, name: fig-3.45, title: Feedthrough from the ice at 14.5 m, score: feedthrough, log: true}
  - kind: published
    source: Petersen (2014)
    truth: none is needed, since this is a property of the model.
    assumed: the stand-in of hanko-ice, with all its modes.
    stand_in: true
    claims:
      - labels: Fig. 3.45
        says: Feedthrough peaks at the ice, and falls by decades to either side.
        views: fig-3.45
        tests:
          - {what: "Feedthrough (1/kg) at 14.5, 13 and 10 m", variable: feedthrough, select: {sensors.accel.at: [14.5, 13.0, 10.0]}, trend: falling}
          - {what: "At 16 and 21 m, over that at the ice", variable: feedthrough, select: {sensors.accel.at: [16.0, 21.0]},
             over: {select: {sensors.accel.at: 14.5}}, trend: falling, below: 0.1}
