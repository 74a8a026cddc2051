title: The beam under an axial force
question: If the beam carries an axial force, does a geometric stiffness in the model suffice, and how well must the force be known?
expected_warnings: a model with the wrong axial force has the wrong frequencies.
structure:
  kind: beam
  segments: &segments       # the span buckles at -390 kN
    - {length: 0.5, <<: &section {area: 1.86e-3, second_moment: 5.16e-6, diameter: 0.12}}
    - {length: 3.0, <<: *section}
    - {length: 0.5, <<: *section}
  elements: 16
  youngs_modulus: 6.9e10
  density: 2700.0
  supports: [{at: 0.5, kind: pinned}, {at: 3.5, kind: pinned}]
  rayleigh: {ratio: 0.01, frequencies: [42.8, 154.5]}
truth: {segments: *segments, elements: 32}
inputs:
  hammer: {kind: force, at: 2.0, signal: {kind: hammer, amplitude: 1000.0, duration: 6.0e-3, times: [0.05]}}
sensors:
  accel: {kind: acceleration, at: 2.0, noise: 0.05}
  gauge1: {kind: strain, at: 2.5, noise: 1.0e-7}
  gauge2: {kind: strain, at: 2.0, noise: 1.0e-7}
  gauge3: {kind: strain, at: 1.5, noise: 1.0e-7}
record: {kind: simulated, dt: 4.16666666667e-4, duration: 0.2, hold: first}
model_noise: {displacement: 1.0e-8, velocity: 1.0e-8}
estimator: {kind: augmented, exact_model: true, input_step_std: 30.0, hold: first}
sweep:
  true_axial_force: {keys: [truth.segments.1.axial_force], values: [-1.0e5, 0.0, 2.0e5]}
  assumed_axial_force: {keys: [structure.segments.1.axial_force], values: [-1.0e5, 0.0, 1.8e5, 2.0e5]}
report:
  - {kind: heatmap, title: Error by true and assumed axial force}
  - {kind: table, title: Errors of every case, scores: [nrmse, peak_error]}
  - kind: published
    source: Petersen (2014)
    stand_in: true
    truth: simulated with twice the estimator's elements. The axial force is constant, so the truth is linear too.
    assumed: the hammer's pulse and the axial forces. Section 4.2 only asks the question.
    claims:
      - says: A geometric stiffness in the model suffices, even if its axial force is 10 % off.
        own: true
        views: heatmap
        tests:
          - {what: Force nrmse under 200 kN over that of the unloaded beam, select: {true_axial_force: 2.0e5, assumed_axial_force: [1.8e5, 2.0e5]},
             over: {select: &unloaded {true_axial_force: 0.0, assumed_axial_force: 0.0}}, below: 1.2}
          - {what: The same under -100 kN, select: {true_axial_force: -1.0e5, assumed_axial_force: -1.0e5}, over: {select: *unloaded}, below: 1.05}
          - {what: The same without it in the model, select: {true_axial_force: [-1.0e5, 2.0e5], assumed_axial_force: 0.0}, over: {select: *unloaded}, above: 3}
