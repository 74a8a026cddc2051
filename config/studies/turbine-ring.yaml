title: A turbine's mudline fatigue from accelerometers, a strain ring and SCADA
question: How well does the moment at the mudline follow from sensors above the water, file by file and round the pile?
data_source: >
  The records are simulated, with OpenFAST, from NREL's 5 MW turbine on the OC3 monopile; the manual's page on validating turbines says how.
structure:
  kind: tower
  start: -20.0
  segments:
    - {length: 30.0, diameter: 6.0, thickness: 0.06, density: 8500.0}
    - length: 77.6
      diameter: [6.0, 3.87]
      mass_per_length: [4306.5, 4030.4, 3763.5, 3505.5, 3256.7, 3016.9, 2786.1, 2564.5, 2351.9, 2148.3, 1953.9]
      bending_stiffness: [4.7449e11, 4.1308e11, 3.5783e11, 3.083e11, 2.6408e11, 2.248e11, 1.9006e11, 1.5949e11, 1.3277e11, 1.0954e11, 8.949e10]
      shear_area: 1000.0    # the simulated tower does not shear, though its pile does
  # The blades bend, and the rotor turns, so little of their inertia follows the tower's top.
  masses: [{at: 87.6, mass: 349390.0, offset: 1.97, rotary_inertia: 4.0e6, lateral_rotary_inertia: 5.0e5}]
  theory: shear_flexible
  gravity: 9.81
  water: {level: 0.0}
  damping_ratio: 0.01
  elements: 24
  modes: 6
turbine:
  rotor:
    tables: $VSENSE_DATA/nrel5mw-rotor/Cp_Ct_Cq.NREL5MW.txt
    radius: 63.0
    hub_height: 90.0
    hub_offset: 1.96
    inertia: 4.38e7
    efficiency: 0.944
    weight_moment: -1.405e6
    shear_exponent: 0.2     # this and the next two make the files' mean moments at the ring come out right
    thrust_factor: 0.93
    idling_drag_area: 65.0
  cutoff: 0.2
  harmonics: {thrust: 3, tilting: 3, side_force: 3}
inputs:                     # x is downwind
  thrust: {kind: force, at: 87.6}
  tilting: {kind: moment, at: 87.6}
  side_force: {kind: force, at: 87.6, direction: y}
  rolling: {kind: moment, at: 87.6, direction: y}
  waves_along: {kind: distributed, span: [-20.0, 0.0], decay_length: 12.0}
  waves_across: {kind: distributed, span: [-20.0, 0.0], decay_length: 12.0, direction: y}
sensors:
  low: {kind: accelerometer, at: 11.94, headings: {acc_low_e: 90, acc_low_n: 0}, noise: 0.001, bias_std: 0.02}
  mid: {kind: accelerometer, at: 46.86, headings: {acc_mid_e: 90, acc_mid_n: 0}, noise: 0.001, bias_std: 0.02}
  top: {kind: accelerometer, at: 85.66, headings: {acc_top_e: 90, acc_top_n: 0}, noise: 0.001, bias_std: 0.02}
  ring:
    kind: strain
    at: 11.94
    headings: {strain_015: 15, strain_075: 75, strain_135: 135, strain_195: 195, strain_255: 255, strain_315: 315}
    noise: 0.3e-6
targets:
  mudline_e: {kind: moment, at: -20.0, heading: 90, channel: mudline_e}
  mudline_n: {kind: moment, at: -20.0, heading: 0, channel: mudline_n}
  weld: {kind: stress, at: -20.0, around: 24}
record:
  kind: measured
  sources: {scada: {file: $VSENSE_DATA/oc3-campaign/scada.csv, stamps: start}}
  conditions: {yaw: yaw, power: power, rotor_speed: rotor_speed, pitch: pitch, wind_speed: wind_speed}
estimator:
  kind: latent_force
  tune_modes: false
  tune_below: 3.0           # just above the second modes
  priors:                   # at the top, of what the rotor's tables miss
    thrust: {smoothness: 1/2, std: {about: 3.0e4, factor: 4}, time_scale: {about: 2, factor: 4}, mean_std: 1.5e4}
    tilting: {smoothness: 1/2, std: {about: 1.0e6, factor: 4}, time_scale: {about: 5, factor: 4}, mean_std: 7.0e5}
    side_force: {smoothness: 1/2, std: {about: 1.0e4, factor: 4}, time_scale: {about: 5, factor: 4}, mean_std: 5.0e3}
    rolling: {smoothness: 1/2, std: {about: 1.0e5, factor: 4}, time_scale: {about: 2, factor: 4}, mean_std: 1.0e5}
    waves_along: &waves
      process: band_pass
      std: {about: 1.0e4, factor: 3}
      frequency: {about: 0.15, factor: 1.3}
      bandwidth: {about: 0.4, factor: 1.3}
    waves_across: *waves
fatigue: {curve: {standard: dnv, detail: D, environment: cathodic_protection, thickness: 0.06}}
lifetime: {condition: wind_speed, bins: [0, 8, 12, 16, 20, 24, 30], weibull: {shape: 2, mean: 10}}
sweep:
  record.file: {glob: $VSENSE_DATA/oc3-campaign/records/*.csv}
  estimator:
    variants:
      latent force: {}
      modal expansion:      # its bands come from a search of 18 layouts; it too has the rotor's loads taken out first
        estimator:
          kind: modal_expansion
          bands:
            - {up_to: 0.12, static: [thrust, side_force], sensors: [ring_x, ring_y]}
            - {up_to: 1.0, modes: [1, 2], static: [waves_along, waves_across], sensors: [ring_x, ring_y, low_x, low_y]}
            - {modes: [1, 2, 3, 4, 5, 6]}
