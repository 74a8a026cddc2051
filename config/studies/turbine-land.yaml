title: A land turbine's tower moment from its nacelle's accelerometer and SCADA
question: How does the method of turbine-fleet do on another tower, with the channels that an open digital twin uses?
data_source: >
  The records are simulated, with OpenFAST, from the inputs of E. Branlard's wtDigiTwin; the manual's page on validating turbines says how.
structure:
  kind: tower
  segments:
    - {length: 77.6, elastodyn: $VSENSE_DATA/nrel5mw-land-3winds/NRELOffshrBsline5MW_Onshore_ElastoDyn_Tower.dat}
    - {length: 2.23, mass_per_length: 1.0, bending_stiffness: 1.0e12}    # a stiff arm up to the nacelle's sensor
  masses: [{at: 77.6, mass: 349390.0, offset: 1.97, rotary_inertia: 4.0e6, lateral_rotary_inertia: 5.0e5}]
  gravity: 9.81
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
    shear_exponent: 0.2     # this, the next and the priors come from the ring in turbine-ring
    thrust_factor: 0.93
  cutoff: 0.2
  harmonics: {thrust: 3, tilting: 3}
inputs:
  thrust: {kind: force, at: 77.6}
  tilting: {kind: moment, at: 77.6}
sensors:                    # the simulator's channel has no gravity in it, and no noise
  nacelle: {kind: acceleration, at: 79.83, channel: NcIMUTAxs, noise: 0.001}
targets:
  base: {kind: moment, at: 1.94, channel: TwHt1MLyt}
record:
  kind: measured
  conditions: {power: GenPwr, rotor_speed: RotSpeed, pitch: BldPitch1}
estimator:
  kind: latent_force
  tune_modes: false
  tune_below: 1.0           # the top hardly moves in the second modes
  mismatch: 0.1             # one sensor to a direction cannot show the model's error
  priors:
    thrust:
      smoothness: 1/2
      std: {about: 1.5e4, factor: 2.5}
      time_scale: {about: 0.5, factor: 2}
      harmonic_std: {about: 2.2e4, factor: 2}
      harmonic_time_scale: {about: 4, factor: 1.5}
      mean_std: 1.5e4
    tilting:
      smoothness: 1/2
      std: {about: 7.0e5, factor: 1.5}
      time_scale: {about: 20, factor: 1.5}
      harmonic_std: {about: 6.0e5, factor: 1.3}
      harmonic_time_scale: {about: 8, factor: 1.3}
      mean_std: 7.0e5
fatigue: {count_unseen: true}
score_from: 10.0
sweep:
  record.file: {glob: $VSENSE_DATA/nrel5mw-land-3winds/*.outb}
keep: [histories]
report:
  - {kind: table, scores: [nrmse, del_error, coverage], target: base}
  - {kind: history, target: base, cases: all}
