"""Spectra, gaps, runs and resampling of sampled channels."""
