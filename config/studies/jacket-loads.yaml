title: Wind and waves on the jacket
question: What loads does the jacket get, and do the force and the sensors on its tower reach every mode?
structure:
  kind: jacket
  symmetric: true
  water: {}
  soil_spring: 1.0e9
  calibrate: {frequency: 0.290, parameter: springs}
  damping_ratio: 0.01
  modes: 3
  static_correction: false
truth: {modes: 12, static_correction: true}
loads:
  wind: {kind: force, at: top, signal: {kind: thrust, wind_speed: 12.0, keep_mean: false}}
  sea: {kind: waves, depth: 50.0, wind_speed: 12.0}
inputs:
  force: {kind: force, at: top}     # one equivalent force stands for both
sensors:
  base: {kind: displacement, member: tower, at: 0.0, noise_ratio: 0.05}
  lower: {kind: displacement, member: tower, at: 17.0, noise_ratio: 0.05}
  middle: {kind: displacement, member: tower, at: 34.0, noise_ratio: 0.05}
  upper: {kind: displacement, member: tower, at: 51.0, noise_ratio: 0.05}
  top: {kind: acceleration, at: top, noise_ratio: 0.05}
targets:
  displacement: {kind: displacement, member: leg_1_1, at: 0.0}
record: {kind: simulated, dt: 0.01, duration: 300.0, hold: first}
model_noise: {velocity: 0.1, modal: true}
estimator: {kind: joint_input_state, noise_feedback: false, hold: zero}
applied_loads: {}
keep: [curves]
report:
  - {kind: loads, name: weather, show: weather}
  - {kind: loads, title: The rotor's thrust about its mean and the total wave force, window: [100, 180]}
  - {kind: mode_values, title: The three modes at the force and the sensors}
  - kind: published
    source: Tatsis and Lourens (2016)
    truth: no estimate is compared here.
    assumed: a wave spectrum with the factor 2 pi that the paper omits, which gives Hs = 3.07 m. The waves load every member, not only the upper K-joints.
    items:
      - {labels: Fig. 1, shows: The von Karman spectrum of the wind, verdict: reproduced, views: weather}
      - {labels: Fig. 3, shows: The Pierson-Moskowitz spectrum of the sea, verdict: differs, views: weather,
         note: The printed formula is a density in rad/s written over Hz. Ours is 2 pi times as high.}
      - {labels: [Fig. 2, Fig. 4], shows: 80 s of the thrust and of the wave force, verdict: differs, views: loads,
         note: "They are other draws, and the paper gives neither the thrust coefficient nor Morison's coefficients."}
      - {labels: [Fig. 6, Fig. 7], shows: The force and the tower's sensors reach all three modes, verdict: reproduced, views: mode_values}
    findings:
      - {what: The force at the top controls every mode (1 for yes), printed: "yes", variable: controllable}
      - {what: The tower's sensors observe every mode (1 for yes), printed: "yes", variable: observable}
