title: A wind farm's mudline fatigue, with gauges on one turbine
question: How much life has each turbine left, if only one has gauges and the others a top accelerometer and SCADA?
data_source: >
  The records are simulated, with OpenFAST, from NREL's 5 MW turbine on three foundations; the manual's page on validating turbines says how.
structure:
  kind: tower
  start: -20.0
  segments:
    - &pile {length: 30.0, diameter: 6.0, thickness: 0.06, density: 8500.0}
    - &tower
      length: 77.6
      diameter: [6.0, 3.87]
      mass_per_length: [4306.5, 4030.4, 3763.5, 3505.5, 3256.7, 3016.9, 2786.1, 2564.5, 2351.9, 2148.3, 1953.9]
      bending_stiffness: [4.7449e11, 4.1308e11, 3.5783e11, 3.083e11, 2.6408e11, 2.248e11, 1.9006e11, 1.5949e11, 1.3277e11, 1.0954e11, 8.949e10]
      shear_area: 1000.0    # the simulated tower does not shear, though its pile does
  # The blades bend, and the rotor turns, so little of their inertia follows the tower's top.
  masses: [&top {at: 87.6, mass: 349390.0, offset: 1.97, rotary_inertia: 4.0e6, lateral_rotary_inertia: 5.0e5}]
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
  cutoff: 0.2
  harmonics: {thrust: 3, tilting: 3, side_force: 3}
inputs:                     # x is downwind
  thrust: {kind: force, at: 87.6}
  tilting: {kind: moment, at: 87.6}
  side_force: {kind: force, at: 87.6, direction: y}
  rolling: {kind: moment, at: 87.6, direction: y}
  waves_along: {kind: distributed, span: [-20.0, 0.0], decay_length: 12.0}
  waves_across: {kind: distributed, span: [-20.0, 0.0], decay_length: 12.0, direction: y}
sensors:                    # what every turbine has
  top: {kind: accelerometer, at: 85.66, headings: {acc_top_e: 90, acc_top_n: 0}, noise: 0.001, bias_std: 0.02}
targets:
  mudline_e: {kind: moment, at: -20.0, heading: 90, channel: mudline_e}
  mudline_n: {kind: moment, at: -20.0, heading: 0, channel: mudline_n}
  weld: {kind: stress, at: -20.0, around: 24}
record:
  kind: measured
  sources: {scada: {stamps: start}}
  conditions: {yaw: yaw, power: power, rotor_speed: rotor_speed, pitch: pitch, wind_speed: wind_speed}
estimator:                  # it needs no priors: they come from T07
  kind: latent_force
  tune_modes: false
  tune_below: 3.0           # just above the second modes
  mismatch: 0.1             # one sensor to a direction cannot show the model's error
fatigue:
  curve: {standard: dnv, detail: D, environment: cathodic_protection, thickness: 0.06}
  count_unseen: true
lifetime: {condition: wind_speed, bins: [0, 8, 12, 16, 20, 24, 30], weibull: {shape: 2, mean: 10}, age: 8}
farm:                       # each turbine's files, and whatever else is its own
  T07:                      # on rock, with gauges
    record.file: $VSENSE_DATA/oc3-campaign/records/*.csv
    record.sources.scada.file: $VSENSE_DATA/oc3-campaign/scada.csv
    sensors.low: {kind: accelerometer, at: 11.94, headings: {acc_low_e: 90, acc_low_n: 0}, noise: 0.001, bias_std: 0.02}
    sensors.mid: {kind: accelerometer, at: 46.86, headings: {acc_mid_e: 90, acc_mid_n: 0}, noise: 0.001, bias_std: 0.02}
    sensors.ring:
      kind: strain
      at: 11.94
      headings: {strain_015: 15, strain_075: 75, strain_135: 135, strain_195: 195, strain_255: 255, strain_315: 315}
      noise: 0.3e-6
    estimator.mismatch: null
    fatigue.count_unseen: false
  T11: &in_soil             # in soil, with a transition piece
    record.file:            # its third file holds an emergency stop, which would stand for a third of all its hours
      - $VSENSE_DATA/oc3-soft/records/*_0600.csv
      - $VSENSE_DATA/oc3-soft/records/*_0240.csv
    record.sources.scada.file: $VSENSE_DATA/oc3-soft/scada.csv
    structure.start: -56.0
    structure.segments:
      - {length: 36.0, diameter: 6.0, thickness: 0.06, density: 8500.0, soil_stiffness: 2.0e8}
      - *pile
      - *tower
    structure.supports: []
    structure.masses: [{at: 10.0, mass: 2.0e5, rotary_inertia: 1.5e7}, *top]
    structure.water.seabed: -20.0
    structure.elements: 36
  T12:                      # the same design in softer soil
    <<: *in_soil
    record.file: $VSENSE_DATA/oc3-scoured/records/*.csv
    record.sources.scada.file: $VSENSE_DATA/oc3-scoured/scada.csv
