title: A random-walk force on two masses
question: What does it cost to tell the augmented filter a smaller step than the force has?
expected_warnings: a filter that is told a hundredth of the force's step has far too narrow a band.
structure: {kind: chain, masses: [1.0, 1.5], springs: [3.0e5, 4.0e5], dampers: [2.0, 1.0]}
inputs:
  force: {kind: force, at: 2, signal: {kind: random_walk, step_std: 10.0}}
sensors:
  u1: {kind: displacement, at: 1, noise_ratio: 0.05}
  u2: {kind: displacement, at: 2, noise_ratio: 0.05}
  a1: {kind: acceleration, at: 1, noise_ratio: 0.05}
  a2: {kind: acceleration, at: 2, noise_ratio: 0.05}
record: {kind: simulated, dt: 1.0e-4, duration: 0.1, hold: first}
estimator: {kind: augmented, exact_model: true, input_step_std: 1.0, hold: first}
sweep:
  estimator.input_step_std: [0.1, 1.0, 10.0, 100.0]
  record.seed: {seeds: 10}
keep: [histories]
report:
  - {kind: lines, title: Error by the step that the filter assumes}
  - {kind: history, title: A random force with a tenth of its true step, select: {estimator.input_step_std: 1.0}}
  - {kind: table, title: Errors of every case, scores: [nrmse, coverage]}
  - kind: published
    source: Petersen (2014)
    truth: simulated with the estimator's own model and hold, as in the thesis, but without the thesis's process noise.
    assumed: the filter is told the sensors' true noise, unlike the thesis's.
    claims:
      - says: The force's estimate is sufficient with S a hundred times too small or too large.
        views: lines
        tests:
          - {what: "Force nrmse with S = 1, 100 and 10,000, for a true 100", select: {estimator.input_step_std: [1.0, 10.0, 100.0]}, below: 0.25}
    findings:
      - {what: "Force nrmse with S = 0.01, 1, 100 and 10,000, for a true 100", printed: sufficient with S = 1}
