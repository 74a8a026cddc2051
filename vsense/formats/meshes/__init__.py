"""Readers of solid meshes."""
