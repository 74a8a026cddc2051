"""Simulated and measured records, in SI units."""
