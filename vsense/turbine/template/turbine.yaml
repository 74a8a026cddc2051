# From logger files and SCADA to the fatigue at the mudline. The manual's guide "A wind turbine" explains each part.
title: Fatigue at the mudline of a simulated turbine
question: How much damage did these files do round the pile, and how long will it last?
data_source: The files are simulated by `vsense init --template turbine`. Put your own in their place.

structure:                  # heights are in m above the sea
  kind: tower
  start: -50.0              # the pile's toe
  supports: []              # only the soil holds it
  segments:                 # the soil's stiffness is a guess; vsense fits it to the files
    - {length: 30.0, diameter: 6.0, thickness: 0.06, density: 8500.0, soil_stiffness: 4.0e8}
    - {length: 30.0, diameter: 6.0, thickness: 0.06, density: 8500.0}
    - {length: 77.6, diameter: [6.0, 3.87], thickness: [0.027, 0.019], density: 8500.0}
  masses: [{at: 87.6, mass: 350000.0, offset: 2.0, rotary_inertia: 4.0e6}]
  theory: shear_flexible
  gravity: 9.81
  water: {level: 0.0, seabed: -20.0}
  damping_ratio: 0.01       # the rotor's damping is added for each file
  elements: 32
  modes: 6                  # three in each direction

turbine:                    # turns the model with the nacelle: x is downwind, and y to its left
  rotor:
    tables: ../../data/turbine/rotor.txt
    radius: 63.0
    hub_height: 90.0
    hub_offset: 2.0
    inertia: 4.4e7
    efficiency: 0.944
    weight_moment: -1.4e6
    shear_exponent: 0.0     # the simulated wind has no shear; 0.14 is usual at sea
    idling_drag_area: 65.0
  harmonics: {thrust: 3}    # three blades pass the tower in each revolution

inputs:                     # the unknown loads
  thrust: {kind: force, at: 87.6}
  tilting: {kind: moment, at: 87.6}
  side_force: {kind: force, at: 87.6, direction: y}
  rolling: {kind: moment, at: 87.6, direction: y}
  waves_along: {kind: distributed, span: [-20.0, 0.0], decay_length: 12.0}
  waves_across: {kind: distributed, span: [-20.0, 0.0], decay_length: 12.0, direction: y}

sensors:                    # each channel with its compass heading
  low: {kind: accelerometer, at: 12.0, headings: {acc_low_e: 90, acc_low_n: 0}, noise: 0.001, bias_std: 0.02}
  mid: {kind: accelerometer, at: 47.0, headings: {acc_mid_e: 90, acc_mid_n: 0}, noise: 0.001, bias_std: 0.02}
  top: {kind: accelerometer, at: 85.0, headings: {acc_top_e: 90, acc_top_n: 0}, noise: 0.001, bias_std: 0.02}
  ring:
    kind: strain
    at: 12.0
    headings: {strain_015: 15, strain_075: 75, strain_135: 135, strain_195: 195, strain_255: 255, strain_315: 315}
    noise: 0.3e-6

targets:
  weld: {kind: stress, at: -20.0, around: 24}
  # Only a simulation has these two channels. They are held out and scored; delete them for a real turbine.
  mudline_e: {kind: moment, at: -20.0, heading: 90, channel: mudline_e}
  mudline_n: {kind: moment, at: -20.0, heading: 0, channel: mudline_n}

record:
  kind: measured
  sources: {scada: {file: ../../data/turbine/scada.csv, stamps: start}}    # one-second means, joined by their dates
  conditions: {yaw: yaw, power: power, rotor_speed: rotor_speed, pitch: pitch, wind_speed: wind_speed}

estimator:
  kind: latent_force        # it tunes itself on each file, within these priors
  tune_modes: false
  mismatch: 0.07            # the model's own error, which the sensors above the water understate
  tune_below: 3.0           # in Hz, where the model can be trusted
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

fatigue:
  curve: {standard: dnv, detail: D, environment: cathodic_protection, thickness: 0.06}
lifetime:                   # the files are binned by their mean wind, and the bins weighted by the site's climate
  condition: wind_speed
  bins: [0, 7.5, 11, 15, 19, 24, 30]
  weibull: {shape: 2, mean: 10}
  age: 8

sweep:
  record.file: {glob: ../../data/turbine/records/*.csv}
