title: Where Million's tables of model errors come from
question: Does a wrong model give Tables 1.1 to 1.3, or do errors that are added to the signal?
expected_warnings: with the largest errors, the force's error exceeds the force.
structure: {kind: chain, masses: [10.0], springs: [1000.0], dampers: [2.0]}
inputs:
  force: {kind: force, at: 1, signal: {kind: sine, amplitude: 20.0, frequency: 1.11408, phase: 1.5708}}   # 20 cos 7t
disturbances:
  gusts: {kind: force, at: 1, std: 2.0}
sensors:
  gauge: {kind: displacement, at: 1, noise: 1.0e-3}
  accel: {kind: acceleration, at: 1, noise: 1.0e-2}
targets:
  displacement: {kind: displacement, at: 1}
record: {kind: simulated, dt: 1.0e-3, duration: 10.0, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero}
baseline: {model_error: {}, model_noise: {}, estimator: {kind: joint_input_state, exact_model: true, hold: zero}}
sweep:
  errors:                   # in the mass and in the stiffness
    variants:
      50 % and 20 %, wrong model: {model_error: {mass: 0.5, stiffness: -0.2}}
      80 % and 1 %, wrong model: {model_error: {mass: 0.8, stiffness: -0.01}}
      80 % and 80 %, wrong model: {model_error: {mass: 0.8, stiffness: -0.8}}
      50 % and 20 %, in the signal: {estimator: {kind: "million:ErrorsInTheSignal", exact_model: true, mass_error: 0.5, stiffness_error: 0.2}}
      80 % and 1 %, in the signal: {estimator: {kind: "million:ErrorsInTheSignal", exact_model: true, mass_error: 0.8, stiffness_error: 0.01}}
      80 % and 80 %, in the signal: {estimator: {kind: "million:ErrorsInTheSignal", exact_model: true, mass_error: 0.8, stiffness_error: 0.8}}
      80 % and 80 %, and 20 % in damping: {model_error: {mass: 0.8, stiffness: -0.8, damping: 0.2}}
      all weight on the gauge: {model_noise: {displacement: 1.0}}
report:
  - {kind: lines, name: tables-1.1-1.3, title: Deviation from the exact model's estimate, score: deviation}
  - kind: published
    source: Million (2018)
    truth: simulated with the exact model.
    assumed: too much mass and too little stiffness, since the thesis gives no signs. It prints no code for these tables.
    claims:
      - labels: [Table 1.1, Table 1.2]
        says: With large model errors, all weight goes to the sensor, and the displacement deviates by 5 mm.
        views: tables-1.1-1.3
        tests:
          - {what: "Deviation (m), without and with an error in damping", variable: deviation, target: displacement, near: 0.005, within: 0.2,
             select: {errors: ["80 % and 80 %, wrong model", "80 % and 80 %, and 20 % in damping"]}}
        unexplained: The thesis's own explanation would give 1 mm, a fifth of the printed limit. No calculation that we tried gives its 5 mm.
      - says: With all weight on the sensor, the displacement deviates by the sensor's noise of 1 mm.
        own: true
        tests:
          - {what: Deviation (m), variable: deviation, target: displacement, select: {errors: all weight on the gauge}, near: 0.001, within: 0.05}
      - labels: Table 1.3
        says: The force deviates by 25.1, 32.7 and 58.7 N under errors in mass and stiffness of 50 and 20, 80 and 1, and 80 and 80 %.
        headline: The force under model errors
        views: tables-1.1-1.3
        tests:
          - {what: Deviation with a wrong model (N), variable: deviation, target: force, near: [25.08, 32.65, 58.67], within: 0.1,
             select: {errors: ["50 % and 20 %, wrong model", "80 % and 1 %, wrong model", "80 % and 80 %, wrong model"]}}
        fault:
          why: The large cells fit first-order errors that are added to the signal, less the stiffness times Table 1.1, and not a wrong model. We inferred that formula from the table, since the thesis prints no code for it. No set-up gave the small cells.
          tests:
            - {what: "Deviation with the errors in the signal, against the printed one plus 4.9, 5 and 5 N", variable: deviation, target: force,
               near: [29.98, 37.65, 63.67], within: 0.03,
               select: {errors: ["50 % and 20 %, in the signal", "80 % and 1 %, in the signal", "80 % and 80 %, in the signal"]}}
