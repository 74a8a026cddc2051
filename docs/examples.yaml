# Examples for the key reference, by page and kind. A kind that is not here takes one from a shipped study.
structures:
  deck:
    kind: deck
    segments: [{length: 60.0, area: 1.0, second_moment: 0.12}]
    supports: [{at: 0.0}, {at: 30.0}, {at: 60.0}]
  tower:
    kind: tower
    start: -20.0
    segments: [{length: 30.0, diameter: 6.0, thickness: 0.06}, {length: 77.6, diameter: [6.0, 3.87], thickness: 0.025}]
    masses: [{at: 87.6, mass: 3.5e5}]
    modes: 6
  frame:
    kind: frame
    joints: {foot: [0, 0, 0], knee: [0, 0, 4], tip: [3, 0, 4]}
    sections: {tube: {diameter: 0.3, thickness: 0.01}}
    members: {post: {joints: [foot, knee], section: tube}, arm: {joints: [knee, tip], section: tube}}
    supports: [{at: foot}]
  imported: {kind: imported, mass: model_MASS1.mtx, stiffness: model_STIF1.mtx, modes: 10, damping_ratio: 0.01}
  modal: {kind: modal, frequencies: [0.3, 1.6], damping_ratio: 0.01, shapes: {top: [1.0, -0.2], middle: [0.35, 1.0]}}
  solid: {kind: solid, file: bracket.inp, interfaces: {root: {group: ROOT, fixed: true}, tip: {group: TIP}}, modes: 6}
loads:
  moving: {kind: moving, speed: 20.0, axles: [6.0e4, 1.1e5], spacings: [4.5]}
  traffic: {kind: traffic, per_hour: 300.0}
  walkers: {kind: walkers, per_hour: 600.0}
  support_motion:
    kind: support_motion
    direction: z
    wave_speed: 400.0
    signal: {kind: matern, std: 0.5, time_scale: 0.1}
  wind: {kind: wind, at: [1, 2, 3], heights: [4.0, 7.5, 11.0], drag_area: 90.0, speed: 25.0}
signals:
  earthquake: {kind: earthquake, peak: 1.5}
  white: {kind: white, std: 10.0}
  file: {kind: file, file: ground.csv, channel: acceleration}
estimators:
  latent_force: {kind: latent_force}
  particle: {kind: particle, input_step_std: 5.0, particles: 2000}
  unscented: {kind: unscented, input_step_std: 5.0, parameter_std: 0.2}
views:
  campaign: {kind: campaign, select: {estimator: smoother}}
  spectrum: {kind: spectrum, band: [0.05, 3.0]}
  fit: {kind: fit, window: [10, 20]}
  states: {kind: states, window: [10, 20]}
  mode_values: {kind: mode_values, cases: all}
  fatigue: {kind: fatigue, target: weld}
  variance: {kind: variance, score: nrmse}
  loads: {kind: loads, show: weather}
