"""Estimate under loads that may act anywhere, and say how wrong the answer is likely to be.

Wind, traffic and earthquakes never act only where a study names a load. Here each frequency has its own Gaussian model
of the sensors y and the estimated quantities z:

    [y; z] = sum of the loads' responses + [the sensors' errors; 0]

- `settings` holds every number that the method assumes.
- `spectrum` gives each kind of load and of error its shape: the named inputs, random fields over the whole structure,
  the ground's motion, and each sensor's mismatch, noise, bias and drift.
- `tuning` finds their most probable sizes, band by band, from the sensors alone.
- `smoother` gives the mean of z given y, exactly, with gaps and ends. `band` turns what stays open into its deviation.
- `frequency` finds how far the natural frequencies are off, which the band puts down to the stiffness.

docs/methods.md has the reasons, and docs/validation.md the measured errors.
"""
