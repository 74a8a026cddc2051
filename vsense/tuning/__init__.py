"""Choose what a study leaves open, from the sensors alone.

A latent force model is tuned at the peak of one posterior. With t the sizes and time scales of the loads, the sensors'
further noise, the model's mismatch, and the modes' frequencies and damping:

    log p(t | record) = log L(periodogram | S(t)) + sum_i log LogNormal(t_i) + constant

`latent` is the way in, and uses the rest:

- S, the sensors' spectrum. `load_process` gives each load's density, and `modes` the response to it.
- L, Whittle's likelihood, is in `whittle`, with Fisher scoring from one start. The periodogram is from `signals`.
- The priors. A likelihood alone can be highest for absurd loads where the sensors are nearly blind, so each value has
  a `log_normal` one. `priors` holds what a study states, and `default_priors` reads the rest off the sensors.
- `posterior` puts these together and tries its starts: the priors' medians; if that fits badly, large rough loads; and
  then free modes, about up to three multiples of the model's frequencies. The means follow, as one more band.
- `refinement` then climbs the same posterior with the filter's exact likelihood for L, on short simulated records.

Filters whose inputs are random walks have no priors. `random_walk` chooses their one step per input, and `noise_floor`
reads off the spectrum a noise that is not stated.
"""
