title: A mass that rattles in a clearance
question: Where does linearising fail, and what does a particle filter gain there over the extended and unscented filters?
expected_warnings: inside the gap the gauge has no slope, so a filter that linearises there never uses it.
structure: {kind: "clearance:Clearance", mass: 10.0, spring: 400.0, damper: 12.0, stop: 2.0e4, gap: 0.005}
disturbances:
  shaking: {kind: force, at: 1, std: 20.0}
sensors:
  gauge: {kind: shear_force, at: 1, noise: 1.0, label: Force on the stops}
targets:
  position: {kind: displacement, at: 1, label: Position of the mass}
record: {kind: simulated, dt: 0.02, duration: 12.0}
estimator: {kind: particle, exact_model: true, start: rest}
sweep:
  structure.gap: [0.0, 0.005]
  filter:
    variants:
      extended: {estimator.kind: extended}
      unscented: {estimator.kind: unscented}
      unscented, spread 1: {estimator.kind: unscented, estimator.spread: 1.0}
      100 particles: {estimator.particles: 100}
      1000 particles: {}
keep: [histories]
report:
  - {kind: heatmap, title: Error by gap and filter}
  - {kind: history, title: The position from three filters, window: [5, 9], overlay: [filter],
     select: {structure.gap: 0.005, filter: [extended, "unscented, spread 1", 1000 particles]}}
  - {kind: table, title: Errors of every case, scores: [nrmse, coverage]}
  - kind: published
    source: Cottone (2022)
    stand_in: true
    truth: simulated with the estimators' own model.
    assumed: the whole problem, which stands for play in a bearing. Chapter 7 only proposes the comparison.
    claims:
      - says: Without a gap the structure is linear, and the particle filter agrees with the others.
        own: true
        views: heatmap
        tests:
          - {what: Nrmse over the extended filter's, select: {structure.gap: 0.0, filter: [unscented, 1000 particles]}, over: {select: {filter: extended}},
             near: 1, within: 0.02}
      - says: With a gap, the particle filter has a third of the extended and unscented filters' error, and an honest band.
        own: true
        headline: Particles succeed where linearising fails
        views: [history, heatmap]
        note: The extended filter starts within the gap, where it has no slope to follow, and stays at zero. Sigma points that reach the stops are the fairer rival.
        tests:
          - {what: Nrmse of the others over its own, select: {structure.gap: 0.005, filter: [extended, unscented]},
             over: {select: {filter: 1000 particles}}, above: 2.5}
          - {what: The same for sigma points that reach the stops, select: {structure.gap: 0.005, filter: "unscented, spread 1"},
             over: {select: {filter: 1000 particles}}, above: 1.3}
          - {what: Its coverage, variable: coverage, select: {structure.gap: 0.005, filter: 1000 particles}, near: 0.95, within: 0.03}
