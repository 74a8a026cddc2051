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
estimator: {kind: joint_input_state, exact_model: true, noise_feedback: false, hold: zero}
applied_loads: {}
keep: [curves]
report:
  - {kind: loads, name: weather, show: weather}
  - {kind: loads, title: The total wave force and the rotor's thrust about its mean, window: [100, 180]}
  - {kind: mode_values, title: The three modes at the force and the sensors}
  - kind: published
    source: Tatsis and Lourens (2016)
    truth: no estimate is compared here.
    assumed: a wave spectrum with the factor 2 pi that the paper omits, which gives Hs = 3.07 m. The waves load every member, not only the upper K-joints.
    stand_in: true
    claims:
      - labels: Fig. 1
        says: The wind has a von Karman spectrum with 10 % of turbulence.
        views: weather
        stand_in: false
        tests:
          - {what: "Density at 1/300 Hz, against the printed formula (m2/s)", variable: weather_density, entries: {weather_quantity: [2]}, statistic: peak,
             near: 65.37, within: 0.001}
      - labels: Fig. 3
        says: The sea's spectrum over frequency is the printed formula, whose peak is 1.178 m2/Hz.
        headline: The wave spectrum's formula
        views: weather
        tests:
          - {what: Peak density (m2/Hz), <<: &peak {variable: weather_density, entries: {weather_quantity: [1]}, statistic: peak, within: 0.01}, near: 1.178}
        fault:
          why: The printed formula is Pierson and Moskowitz's density per rad/s, written over Hz. It gives Hs = 1.23 m for their 3.07 m.
          tests:
            - {what: 2 pi times the printed peak, <<: *peak, near: 7.402}
      - labels: [Fig. 2, Fig. 4]
        says: 80 s of the thrust and of the wave force.
        views: loads
        note: They are other draws, and the paper gives neither the thrust coefficient nor Morison's coefficients.
      - labels: [Fig. 6, Fig. 7]
        says: The force at the top drives all three modes, and the tower's sensors see them.
        views: mode_values
        tests:
          - {what: Controllable (1 for yes), variable: controllable, above: 0.5}
          - {what: Observable (1 for yes), variable: observable, above: 0.5}
