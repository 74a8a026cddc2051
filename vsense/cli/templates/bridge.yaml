# Stress and fatigue at sections of a road bridge that have no gauge, under simulated traffic.
title: Stress and fatigue of a two-span bridge under traffic
question: Which sensors give the stress and the fatigue over the pier and in the second span, where there is no gauge?

structure:                  # what the estimator knows; x runs along the deck, and z is up
  kind: deck
  segments:                 # a composite girder, as an equivalent steel section
    - {length: 60.0, mass_per_length: 8000.0, bending_stiffness: 2.52e10}
  supports: [{at: 0.0}, {at: 30.0}, {at: 60.0}]
  damping_ratio: 0.02
  elements: 40
  modes: 6

truth:                      # the bridge that is simulated, which is never quite the model
  segments:                 # the slab is cracked over the pier
    - {length: 26.0, mass_per_length: 8300.0, bending_stiffness: 2.52e10}
    - {length: 8.0, mass_per_length: 8300.0, bending_stiffness: 2.3e10}
    - {length: 26.0, mass_per_length: 8300.0, bending_stiffness: 2.52e10}
  supports:                 # the bearings give a little, and the end ones resist turning
    - {at: 0.0, kind: springs, stiffness: 5.0e9, rotational_stiffness: 1.0e8}
    - {at: 30.0, kind: springs, stiffness: 1.0e10}
    - {at: 60.0, kind: springs, stiffness: 5.0e9, rotational_stiffness: 1.0e8}
  damping_ratio: 0.015
  elements: 60
  modes: 8

loads:                      # the estimator knows nothing of these
  lorries: {kind: traffic, per_hour: 400.0, speed: 22.0, reverse_share: 0.5}

sensors:                    # every layout has these; `fibre` is the depth below the neutral axis
  shaking_1: {kind: accelerometer, at: 12.0, direction: z, noise: 0.002, cost: 1}
  shaking_2: {kind: accelerometer, at: 48.0, direction: z, noise: 0.002, cost: 1}
  gauge_12m: {kind: strain, at: 12.0, fibre: 0.9, noise: 0.5e-6, cost: 1}

targets:                    # in the bottom flange
  pier: {kind: stress, at: 30.0, fibre: 0.9}
  second_span: {kind: stress, at: 45.0, fibre: 0.9}

record: {kind: simulated, dt: 0.01, duration: 120.0, hold: first}
estimator: {kind: latent_force}

fatigue:
  exponent: 3
  curve: {stress_range: 71.0e6, slope: 3}    # at 2 million cycles, with no cut-off

sweep:
  gauges:                   # your choice
    variants:
      one: {}
      two:
        sensors.gauge_50m: &gauge_50m {kind: strain, at: 50.0, fibre: 0.9, noise: 0.5e-6, cost: 1}
      four:
        sensors.gauge_50m: *gauge_50m
        sensors.gauge_24m: {kind: strain, at: 24.0, fibre: 0.9, noise: 0.5e-6, cost: 1}
        sensors.gauge_38m: {kind: strain, at: 38.0, fibre: 0.9, noise: 0.5e-6, cost: 1}
  record.seed: [0, 1, 2]    # nature's choice: which lorries come

keep: [histories, curves]
report:
  - {kind: sketch, select: {gauges: four}}
  - {kind: history, select: {gauges: four}, window: [0, 30]}
  - {kind: table, scores: [nrmse, predicted_nrmse, coverage, del_error], average: [record.seed]}
  - {kind: fatigue, select: {gauges: four}}
