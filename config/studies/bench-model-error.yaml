title: Blade loads from a wrong bench model
question: Which matters more to the loads, the bearing's geometry or the hub's E? And does the unscented filter differ?
structure: {kind: bench}
inputs:
  fx: {kind: force, at: blade, direction: x, signal: {kind: sine, mean: 4.0e4, amplitude: 6.0e4, frequency: 0.2}}
  fy: {kind: force, at: blade, direction: y, signal: {kind: sine, amplitude: 5.0e4, frequency: 0.3, phase: 1.5708}}
  fz: {kind: force, at: blade, direction: z, signal: {kind: sine, mean: 4.0e5, amplitude: 3.0e5, frequency: 0.15}}
sensors:
  gauge1: {kind: strain, at: [1.32, 0.0, 1.23], direction: [0.68, 0.0, -0.73], noise: 1.0e-7}
  gauge2: {kind: strain, at: [0.66, 1.14, 1.23], direction: [0.34, 0.59, -0.73], noise: 1.0e-7}
  gauge3: {kind: strain, at: [-0.66, 1.14, 1.23], direction: [-0.34, 0.59, -0.73], noise: 1.0e-7}
  gauge4: {kind: strain, at: [-1.32, 0.0, 1.23], direction: [-0.68, 0.0, -0.73], noise: 1.0e-7}
  gauge5: {kind: strain, at: [-0.66, -1.14, 1.23], direction: [-0.34, -0.59, -0.73], noise: 1.0e-7}
  gauge6: {kind: strain, at: [0.66, -1.14, 1.23], direction: [0.34, -0.59, -0.73], noise: 1.0e-7}
record: {kind: simulated, dt: 0.05, duration: 5.0, start: static, max_step: 0.005}
estimator: {kind: extended, exact_model: true, input_step_std: {fx: 3500, fy: 4500, fz: 15000}}
baseline: {model_error: {}}
sweep:
  model:
    variants:
      exact: {}
      balls and grooves 10 % large:   # larger balls alone would not fit their grooves
        model_error.parameters:
          {ball_diameter: 0.1, inner_left_radius: 0.1, inner_right_radius: 0.1, outer_left_radius: 0.1, outer_right_radius: 0.1}
      grooves 10 % wide:
        model_error.parameters: {inner_left_radius: 0.1, inner_right_radius: 0.1, outer_left_radius: 0.1, outer_right_radius: 0.1}
      E 10 % high: {model_error.youngs_modulus: 0.1}
      exact, unscented: {estimator.kind: unscented}
  weight:                   # the thesis's loads are proprietary, so the small axial load is our assumption
    variants:
      without: {}
      with, and a small axial load:
        {structure.gravity: 9.81, inputs.fz.signal: {kind: sine, amplitude: 2.0e4, frequency: 0.15}, estimator.input_step_std.fz: 1000}
exclude: [{weight: "with, and a small axial load", model: [grooves 10 % wide, "exact, unscented"]}]
uncertain: {model: true}
keep: [histories]
report:
  - {kind: heatmap, title: Error by model}
  - {kind: history, name: fig-2.7, title: The blade's loads with a wrong bearing, note: Without the blade's weight, overlay: [model], error_panel: true,
     select: {weight: without, model: [exact, balls and grooves 10 % large]}}
  - {kind: history, name: fig-2.8, title: The blade's loads with too stiff a hub, note: With the blade's weight, overlay: [model],
     select: {weight: &weighed "with, and a small axial load", model: [exact, E 10 % high]}}
  - {kind: table, title: Errors of every model, scores: [nrmse, deviation]}
  - kind: published
    source: Cottone (2022)
    truth: simulated with the estimator's own multibody model, mesh and modes, in steps of at most 5 ms, but for the stated errors. The thesis too simulates with its filter's model.
    assumed: the stand-in of bench-loads. For Fig. 2.8, the blade has its weight, and the axial load is 20 kN about zero.
    stand_in: true
    claims:
      - labels: Fig. 2.7
        says: Bearing parameters that are 10 % too large do not move the loads.
        views: fig-2.7
        tests:
          - {what: "Nrmse of the loads along x, y and z", select: {weight: without, model: balls and grooves 10 % large}, below: 0.05}
      - labels: Fig. 2.8
        says: With E 10 % too high, the load is fair along y, too large along x and far off along z.
        headline: A stiff hub spoils the axial load
        views: fig-2.8
        note: The error along z is a tenth of the blade's weight. The axial load's size was chosen to give this result. Without weight, all three loads are 10 % too large.
        tests:
          - {what: "Nrmse along y, x and z", target: [fy, fx, fz], select: &stiff {weight: *weighed, model: E 10 % high}, trend: rising}
          - {what: Along z, target: fz, select: *stiff, above: 1}
          - {what: Peak error along x, variable: peak_error, target: fx, select: *stiff, above: 0.05}
      - says: The unscented filter, which the thesis proposes, does as well as the extended one on this bench.
        own: true
        tests:
          - {what: Its nrmse over the extended filter's, select: {weight: without, model: "exact, unscented"}, over: {select: {model: exact}}, near: 1, within: 0.1}
