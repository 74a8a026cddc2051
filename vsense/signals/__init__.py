"""Spectra, gaps, runs and resampling of sampled channels. Time runs along the first axis, and NaN marks a gap.

Importing `scipy.signal` takes longer than a small case does, so the functions that need it import it themselves.
"""
