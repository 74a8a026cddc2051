"""Meshed three-dimensional bodies."""
