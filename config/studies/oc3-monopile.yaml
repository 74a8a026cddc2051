title: The mudline moment of the OC3 monopile
question: How well does each estimator give the mudline moment from three channels above the water, tuned on those alone?
data_source: >
  The record is NREL's, from the OpenFAST regression tests (github.com/OpenFAST/r-test, case
  5MW_OC3Mnpl_DLL_WTurb_WavesIrr); the manual's page "Measured files" has the details.
expected_warnings: the expansion in two modes misses the static deflection, and its band does not hold the reference.
structure:
  kind: beam
  start: -20.0
  segments:
    - {length: 30.0, diameter: 6.0, thickness: 0.06, density: 8500.0}
    - length: 77.6
      mass_per_length: [4306.5, 4030.4, 3763.5, 3505.5, 3256.7, 3016.9, 2786.1, 2564.5, 2351.9, 2148.3, 1953.9]
      bending_stiffness: [4.7449e11, 4.1308e11, 3.5783e11, 3.083e11, 2.6408e11, 2.248e11, 1.9006e11, 1.5949e11, 1.3277e11, 1.0954e11, 8.949e10]
  masses: [{at: 87.6, mass: 349390.0, offset: 2.0, rotary_inertia: 2.4e7}]
  gravity: 9.81
  water: {level: 0.0}
  damping_ratio: [0.05, 0.01]     # the turning rotor damps the first mode
  modes: 3
inputs:
  thrust: {kind: force, at: 87.6}
  top_moment: {kind: moment, at: 87.6}
  waves: {kind: distributed, span: [-20.0, 0.0], decay_length: 15.0}
sensors:
  top: {kind: displacement, at: 85.66, channel: TwHt1TPxi, noise_ratio: 0.02}
  tilt: {kind: tilt, at: 10.0, channel: PtfmPitch, noise_ratio: 0.02}
  waterline: {kind: moment, at: 0.0, channel: M2N1MKye, noise_ratio: 0.02}
targets:
  mudline: {kind: moment, at: -20.0, channel: -ReactMYss}
record: {kind: measured, file: $VSENSE_DATA/oc3-monopile/5MW_OC3Mnpl_DLL_WTurb_WavesIrr.outb, add_noise: true}
estimator: {kind: latent_force}
score_from: 10.0
sweep:
  estimator:
    variants:
      latent force: {}
      augmented, smoothed: {estimator: {kind: augmented, output: smoothed, start: unknown}}
      augmented: {estimator: {kind: augmented, start: unknown}}
      dual: {estimator: {kind: dual}}
      joint input-state: {estimator: {kind: joint_input_state}}
      modal expansion: {estimator: {kind: modal_expansion, modes: [1, 2]}}
      static shapes: {estimator: {kind: modal_expansion, bands: [{static: [thrust, top_moment, waves]}]}}
keep: [histories, curves]
report:
  - {kind: lines, target: mudline}
  - {kind: history, target: mudline}
  - {kind: sketch}
  - {kind: table, scores: [nrmse, del_error, coverage], target: mudline}
