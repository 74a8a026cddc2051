"""Beams, and frames made of them."""
