title: Process noise in the beam
question: What does process noise in the truth cost, and how much does it matter that the filter assumes the right size?
expected_warnings: a filter that assumes too little process noise loses the force.
structure:
  kind: beam
  segments: [{length: 4.0, area: 1.86e-3, second_moment: 5.16e-6, diameter: 0.12}]
  elements: 16
  youngs_modulus: 6.9e10
  density: 2700.0
  supports: [{at: 0.5, kind: pinned}, {at: 3.5, kind: pinned}]
  rayleigh: {ratio: 0.01, frequencies: [42.8, 154.5]}
inputs:
  force: {kind: force, at: 1.5, signal: {kind: matern, std: 100.0, time_scale: 0.01}}
sensors:
  accel: {kind: acceleration, at: 2.0, noise: 0.05}
  gauge1: {kind: strain, at: 2.5, noise: 1.0e-7}
  gauge2: {kind: strain, at: 2.0, noise: 1.0e-7}
  gauge3: {kind: strain, at: 1.5, noise: 1.0e-7}
record: {kind: stationary, dt: 4.16666666667e-4, hold: first}   # exact errors, with no draw of the noise
estimator: {kind: augmented, exact_model: true, input_step_std: 7.0, hold: first}
sweep:                      # 1e-7 is the thesis's Q of 1e-14
  true_noise: {keys: [record.process_noise.displacement, record.process_noise.velocity], values: &sizes [0.0, 1.0e-9, 1.0e-8, 1.0e-7]}
  assumed_noise: {keys: [model_noise.displacement, model_noise.velocity], values: *sizes}
report:
  - {kind: heatmap, title: Error by true and assumed process noise}
  - {kind: table, title: Real and predicted errors, scores: [nrmse, rmse, predicted_std]}
  - kind: published
    source: Petersen (2014)
    stand_in: true
    truth: the estimator's own 16 elements under a random force, with the process noise on every freedom.
    claims:
      - says: The filter does best if it assumes the true process noise. Too little is far worse than too much.
        own: true
        views: heatmap
        tests:
          - {what: "Force nrmse with the right size, 1e-8, over the best", select: {true_noise: 1.0e-8, assumed_noise: 1.0e-8},
             over: {select: {assumed_noise: null}, reduce: min}, below: 1.001}
          - {what: Assuming none over assuming ten times too much, select: {true_noise: 1.0e-8, assumed_noise: 0.0},
             over: {select: {assumed_noise: 1.0e-7}}, above: 5}
      - says: Once the filter assumes the thesis's Q, it hardly matters whether the truth has that noise.
        own: true
        views: heatmap
        tests:
          - {what: Force nrmse with it over that without, select: {true_noise: 1.0e-7, assumed_noise: 1.0e-7}, over: {select: {true_noise: 0.0}}, near: 1, within: 0.1}
