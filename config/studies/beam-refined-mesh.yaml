title: A mesh that is refined at the force
question: Does a mesh that is fine only near the force and the accelerometer serve as well as one that is fine everywhere?
structure:
  kind: beam
  segments:
    - {length: 1.75, <<: &section {area: 1.86e-3, second_moment: 5.16e-6, diameter: 0.12}}
    - {length: 0.5, <<: *section}
    - {length: 1.75, <<: *section}
  youngs_modulus: 6.9e10
  density: 2700.0
  supports: [{at: 0.5, kind: pinned}, {at: 3.5, kind: pinned}]
  rayleigh: {ratio: 0.01, frequencies: [42.8, 154.5]}
truth: {segments: [{length: 4.0, <<: *section}], elements: 64}
inputs:
  hammer: {kind: force, at: 2.0, signal: {kind: hammer, amplitude: 1000.0, duration: 6.0e-3, times: [0.05]}}
sensors:
  accel: {kind: acceleration, at: 2.0, noise: 0.05}
  gauge1: {kind: strain, at: 2.5, noise: 1.0e-7}
  gauge2: {kind: strain, at: 2.0, noise: 1.0e-7}
  gauge3: {kind: strain, at: 1.5, noise: 1.0e-7}
record: {kind: simulated, dt: 4.16666666667e-4, duration: 0.2, hold: first}
estimator: {kind: augmented, exact_model: true, input_step_std: 30.0, hold: first}
sweep:
  mesh:
    variants:
      8 even: {structure.segments: [{length: 4.0, <<: *section}], structure.elements: 8}
      16 even: {structure.segments: [{length: 4.0, <<: *section}], structure.elements: 16}
      16 refined: {structure.segments.0.elements: 4, structure.segments.1.elements: 8, structure.segments.2.elements: 4}
      32 even: {structure.segments: [{length: 4.0, <<: *section}], structure.elements: 32}
  process_noise:            # the same on every node, so a finer mesh has more of it
    variants:
      none: {}
      Q = 1e-16: {model_noise: {displacement: 1.0e-8, velocity: 1.0e-8}}
report:
  - {kind: heatmap, title: Error by mesh and process noise}
  - {kind: table, title: Errors and feedthrough, scores: [nrmse, peak_error, feedthrough]}
  - kind: published
    source: Petersen (2014)
    stand_in: true
    truth: simulated with 64 even elements.
    assumed: the hammer's pulse and the meshes. Section 2.5.1 only proposes such a study.
    claims:
      - says: Refining near the force raises the feedthrough above that of a mesh twice as large, but hardly improves the force.
        own: true
        views: heatmap
        tests:
          - {what: Feedthrough of the refined mesh over that of 32 even elements, variable: feedthrough,
             select: {mesh: 16 refined, process_noise: none}, over: {select: {mesh: 32 even}}, above: 1.5}
          - {what: Force nrmse over that of 16 even elements, select: {mesh: 16 refined, process_noise: none}, over: {select: {mesh: 16 even}}, above: 0.7, below: 1.1}
          - {what: Force nrmse on even meshes, select: {mesh: [8 even, 16 even, 32 even], process_noise: none}, trend: falling}
      - says: With the same process noise on every node, the refined mesh is the worst.
        own: true
        views: heatmap
        tests:
          - {what: Force nrmse of each even mesh over the refined one's, select: {mesh: [8 even, 16 even, 32 even], process_noise: Q = 1e-16},
             over: {select: {mesh: 16 refined}}, below: 0.7}
