# Where to put a building's accelerometers, and how well they then give the drift in an earthquake and in wind.
title: Storey drift of an eight-storey building
question: On which floors should the accelerometers go, and how well will the drift be known in an earthquake and in wind?

structure:                  # what the estimator knows: one mass for each floor, and one spring for the storey below it
  kind: chain
  masses: [4.0e5, 4.0e5, 4.0e5, 4.0e5, 4.0e5, 4.0e5, 4.0e5, 3.0e5]
  springs: [6.0e8, 6.0e8, 5.5e8, 5.5e8, 4.5e8, 4.5e8, 3.5e8, 3.5e8]
  damping_ratio: 0.03

truth:                      # the building that is simulated, which is never quite the model
  masses: [4.2e5, 3.9e5, 4.1e5, 4.3e5, 3.8e5, 4.0e5, 4.1e5, 3.2e5]
  springs: [5.7e8, 6.3e8, 5.6e8, 5.2e8, 4.7e8, 4.4e8, 3.7e8, 3.4e8]
  damping_ratio: [0.02, 0.03, 0.04]

targets:                    # a storey's drift is its floor's displacement less that of the floor below
  drift_1: {kind: displacement, at: 1}
  drift_4: {kind: displacement, at: 4, minus: [{at: 3}]}
  drift_7: {kind: displacement, at: 7, minus: [{at: 6}]}

placement:
  candidates:
    accelerometer: {kind: acceleration, at: [1, 2, 3, 4, 5, 6, 7, 8], noise: 1.0e-4, cost: 1}
  count: 3
  loads:                    # one layout has to serve both; the estimator knows neither
    earthquake: &earthquake
      kind: base_acceleration
      signal: {kind: earthquake, peak: 1.0, start: 5.0, duration: 15.0}
    wind: &wind
      kind: wind
      at: [1, 2, 3, 4, 5, 6, 7, 8]
      heights: [3.5, 7.0, 10.5, 14.0, 17.5, 21.0, 24.5, 28.0]
      drag_area: 110.0      # 24 m x 3.5 m, times a drag coefficient of 1.3
      speed: 25.0
      keep_mean: false      # accelerometers cannot see the drift under the mean wind

record: {kind: simulated, dt: 0.01, duration: 60.0, hold: first}
estimator: {kind: latent_force}

sweep:
  addition:                 # to the accelerometers; these sensors see slow motion too
    variants:
      none: {}
      roof GNSS:
        sensors.gnss: {kind: displacement, at: 8, noise: 3.0e-3, cost: 4}
      drift gauge:
        sensors.gauge: {kind: displacement, at: 2, minus: [{at: 1}], noise: 1.0e-5, cost: 2}
  hazard:
    variants:
      earthquake: {loads.earthquake: *earthquake}
      wind: {loads.wind: *wind}
  model_error.stiffness: [-0.05, 0.05]
uncertain: {hazard: true}   # nature chooses the hazard, as it does model errors and seeds

labels: {drift_1: Drift of storey 1, drift_4: Drift of storey 4, drift_7: Drift of storey 7}
keep: [histories, curves]
report:
  - {kind: placement, select: {addition: drift gauge, hazard: earthquake, model_error.stiffness: 0.05}}
  - {kind: table, scores: [nrmse, predicted_nrmse, coverage], average: [model_error.stiffness]}
  - {kind: history, select: {addition: drift gauge, hazard: earthquake}, window: [5, 25]}
  - {kind: history, select: {addition: drift gauge, hazard: wind}}
  - {kind: sketch, select: {addition: drift gauge}}
