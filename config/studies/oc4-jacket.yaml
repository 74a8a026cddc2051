title: Leg forces of the OC4 jacket
question: How well do the forces in a leg follow from three channels above the water?
data_source: The record is NREL's, from the FAST certification tests (github.com/old-NWTC/FAST); the manual's page "Measured files" has the details.
expected_warnings: >
  the legs also carry a side-to-side moment that no sensor feels, so the band does not hold the reference.
structure:
  kind: subdyn
  file: $VSENSE_DATA/oc4-jacket/fast8/NRELOffshrBsline5MW_OC4Jacket_SubDyn.dat
  transition: [0.0, 0.0, 18.15]
  joints: {tower_base: [0.0, 0.0, 20.15], top: [0.0, 0.0, 88.15]}
  sections:
    tower: {elastodyn: $VSENSE_DATA/oc4-jacket/fast8/NRELOffshrBsline5MW_OC4Jacket_ElastoDyn_Tower.dat}
  members:
    tower: {joints: [tower_base, top], section: tower, elements: 12}
  rigid_links: {transition: [tower_base]}
  masses:
    - {at: transition, mass: 666000.0, inertia: [6.0e6, 6.0e6, 1.02e7]}
    - {at: top, mass: 349390.0, inertia: [2.4e7, 2.4e7, 2.4e7], offset: [0.0, 0.0, 2.0]}
  symmetric: true
  gravity: 9.81
  water: {}
  damping_ratio: 0.01
  modes: 3
inputs:
  thrust: {kind: force, at: top}
  top_moment: {kind: moment, at: top}
  waves: {kind: force, at: [4.385, 4.385, 4.378]}
sensors:
  surge: {kind: displacement, at: transition, channel: PtfmSurge, noise_ratio: 0.02}
  pitch: {kind: tilt, at: transition, channel: PtfmPitch, noise_ratio: 0.02}
  tower_base: {kind: moment, member: tower, at: 0.0, channel: TwrBsMyt, noise_ratio: 0.02}
targets:
  upper_leg: {kind: axial_force, member: 22, at: 0.0, channel: M1N1FKZe}
  lower_leg: {kind: axial_force, member: 6, at: 0.0, channel: M7N1FKZe}
record: {kind: measured, file: $VSENSE_DATA/oc4-jacket/fast8/Test21.outb, window: [10, 60], detrend: mean, add_noise: true}
estimator: {kind: latent_force}
sweep:
  estimator:
    variants:
      latent force: {}
      modal expansion: {estimator: {kind: modal_expansion, modes: [1, 2]}}
keep: [histories, curves]
report:
  - {kind: history, target: [upper_leg, lower_leg]}
  - {kind: sketch}
  - {kind: table, scores: [nrmse, del_error, correlation], target: [upper_leg, lower_leg]}
