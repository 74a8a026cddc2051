title: Three accelerometers on the monopile
question: What remains of the tip's displacement when no sensor sees the static load?
expected_warnings: accelerometers alone cannot see the static load.
structure:
  kind: clamped_beam
  length: 107.6
  section: {diameter: 6.0, thickness: 0.03}   # as the thesis's code has it; its text says 0.06
  density: 8500.0
  tip_mass: 4.0e5
  modes: 3
  static_correction: false
  damping_ratio: [0.0186, 0.0138, 0.0056]
inputs:
  thrust: {kind: force, at: 107.6, signal: {kind: thrust, wind_speed: 8.0, keep_mean: false}}
disturbances:
  current: {kind: force, at: 9.0, std: 1000.0}
  gusts: {kind: force, at: 64.0, std: 100.0}
  surface: {kind: force, at: 20.0, std: 5000.0}
sensors:
  low: {kind: acceleration, at: 42.0, noise: 1.0e-3}
  high: {kind: acceleration, at: 97.0, noise: 1.0e-3}
  top: {kind: acceleration, at: 107.6, noise: 1.0e-3}
targets:
  tip: {kind: displacement, at: 107.6}
  nacelle: {kind: acceleration, at: 107.6}
record: {kind: simulated, dt: 8.0e-4, duration: 100.0, start: static, hold: zero}
estimator: {kind: joint_input_state, exact_model: true, hold: zero}
model_error: &error {youngs_modulus: 0.05, density: -0.01, damping: 0.1}
model_uncertainty: *error
score_from: 10.0
sweep:
  drift:
    variants:
      kept: {}
      accepted: {estimator.drift_cutoff: 0.05, estimator.drift_removal: false}
      removed: {estimator.drift_cutoff: 0.05}
      held by a displacement sensor: {sensors.gauge: {kind: displacement, at: 97.0, noise: 1.0e-3}, estimator.start: unknown}
      the thesis's code:    # with its faults, but with the random forces at their stated size
        model_error: {}
        estimator: {kind: "million:AppendixCode", exact_model: true, elementwise_exp: true, extra_tip_mass: 3.0e5}
keep: [histories]
report:
  - {kind: history, title: Estimates from three accelerometers after drift removal, select: {drift: removed}}
  - {kind: history, name: fig-2.11, title: Three accelerometers with and without a displacement sensor, overlay: [drift], window: [10, 100],
     select: &working {drift: [accepted, removed, held by a displacement sensor]}}
  - {kind: history, name: appendix, title: The thrust from the thesis's code and from a correct filter, note: The correct filter's drift is accepted,
     target: thrust, overlay: [drift], window: [10, 100],
     select: {drift: [the thesis's code, accepted]}}
  - {kind: table, title: Errors of every case, scores: [nrmse, correlation]}
  - kind: published
    source: Million (2018)
    truth: simulated with the estimator's own three modes and hold, but for the stated errors. The thesis used records from Fedem, which are not available.
    assumed: a thrust without its mean, and the cut-off of the drift removal.
    stand_in: true
    claims:
      - labels: Fig. 2.11
        says: Accelerometers alone give the tip's acceleration, but totally lose the thrust's slow changes.
        headline: Accelerometers lose the slow thrust
        views: [appendix, fig-2.11]
        note: Our accelerometers have white noise and no bias. With real ones, drift removal loses the slow thrust too.
        tests:
          - {what: Nrmse of the acceleration, target: nacelle, select: {drift: accepted}, below: 0.3}
          - {what: RMS error of the thrust over the truth from 0.005 to 0.05 Hz, select: {drift: accepted},
             <<: &lost {variable: error, target: thrust, statistic: rms, window: [10, 100], band: [0.005, 0.05], over: {variable: reference}, above: 0.8}}
        fault:
          why: The thesis's code takes an element-wise exponential for the matrix exponential. A correct filter follows slow changes, but for a growing offset.
          tests:
            - {what: The same error with that code, <<: *lost, select: {drift: the thesis's code}}
    findings:
      - {what: Three accelerometers alone, printed: marginally stable, variable: status, select: {drift: kept}}
      - {what: "Nrmse of the tip's acceleration: drifting, after drift removal, and with a displacement sensor", printed: followed,
         target: nacelle, select: *working}
      - {what: Thrust nrmse in those three cases, printed: slow changes are lost, target: thrust, select: *working}
      - {what: Nrmse of the tip's displacement in those three cases, printed: not given, target: tip, select: *working,
         note: "Most of this wind's variance is slower than the cut-off, and goes with the drift."}
