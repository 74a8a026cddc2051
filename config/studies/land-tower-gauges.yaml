title: Leaving out each of nine gauges
question: How well does each moment along a land turbine's tower follow from the other eight and the top's acceleration?
data_source: The record is E. Branlard's, from github.com/ebranlard/wtDigiTwin; the manual's page "Measured files" has the details.
structure:
  kind: beam
  segments: [{length: 77.6, elastodyn: $VSENSE_DATA/nrel5mw-land-9gauges/NREL5MW_ED_Tower_Onshore.dat}]
  masses: [{at: 77.6, mass: 349390.0, offset: 2.0, rotary_inertia: 2.4e7}]
  gravity: 9.81
  damping_ratio: 0.01
  modes: 3
inputs:
  thrust: {kind: force, at: 77.6}
  top_moment: {kind: moment, at: 77.6}
sensors:
  accel: {kind: acceleration, at: 77.6, channel: YawBrTAxp, noise_ratio: 0.02}
  gauge1: {kind: moment, at: 1.94, channel: TwHt1MLyt, noise_ratio: 0.02}
  gauge2: {kind: moment, at: 5.82, channel: TwHt2MLyt, noise_ratio: 0.02}
  gauge3: {kind: moment, at: 13.58, channel: TwHt3MLyt, noise_ratio: 0.02}
  gauge4: {kind: moment, at: 21.34, channel: TwHt4MLyt, noise_ratio: 0.02}
  gauge5: {kind: moment, at: 29.10, channel: TwHt5MLyt, noise_ratio: 0.02}
  gauge6: {kind: moment, at: 40.74, channel: TwHt6MLyt, noise_ratio: 0.02}
  gauge7: {kind: moment, at: 56.26, channel: TwHt7MLyt, noise_ratio: 0.02}
  gauge8: {kind: moment, at: 64.02, channel: TwHt8MLyt, noise_ratio: 0.02}
  gauge9: {kind: moment, at: 75.66, channel: TwHt9MLyt, noise_ratio: 0.02}
record: {kind: measured, file: $VSENSE_DATA/nrel5mw-land-9gauges/TurbWindStep_AllDOF.outb, add_noise: true}
estimator: {kind: augmented, output: smoothed, start: unknown}
score_from: 5.0
sweep:
  leave_out: [gauge1, gauge2, gauge3, gauge4, gauge5, gauge6, gauge7, gauge8, gauge9]
keep: [histories]
report:
  - {kind: lines, target: left_out}
  - {kind: history, target: left_out}
  - {kind: table, scores: [nrmse, del_error], target: left_out}
