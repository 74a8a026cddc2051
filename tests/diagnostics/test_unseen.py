"""Counting the cycles that the sensors cannot see."""

from helpers import parsed, scores

HALF_BLIND = """
structure: {kind: chain, masses: [1.0, 1.0], springs: [400.0, 400.0], damping_ratio: 0.05}
inputs:
  low: {kind: force, at: 1, signal: {kind: matern, std: 3.0, time_scale: 0.2}}
  high: {kind: force, at: 2, signal: {kind: matern, std: 3.0, time_scale: 0.2}}
sensors: {foot: {kind: displacement, at: 1, noise: 0.01}}
targets: {drift: {kind: displacement, at: 2, minus: [{at: 1}]}}
record: {kind: simulated, dt: 0.01, duration: 300.0, hold: first}
estimator: {kind: latent_force, input_std: 3.0, time_scale: 0.2}
"""


def test_the_load_is_unbiased_with_them_and_the_estimate_is_unchanged():
    plain = scores(parsed(HALF_BLIND))
    counted = scores(parsed(HALF_BLIND, fatigue={"count_unseen": True}))
    assert plain["del_error"]["drift"] < -0.1
    assert abs(counted["del_error"]["drift"]) < 0.04
    assert counted["nrmse"] == plain["nrmse"]
