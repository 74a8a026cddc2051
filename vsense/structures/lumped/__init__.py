"""Masses and springs."""
