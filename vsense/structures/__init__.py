"""Structures as matrices and output rows."""
