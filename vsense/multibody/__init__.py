"""Constrained rigid and flexible bodies, in natural coordinates."""
