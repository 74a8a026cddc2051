"""Structures that are given by their modes or matrices."""
