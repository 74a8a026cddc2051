"""Drawings of a structure: `side_view` for chains, beams and frames, and `solid_view` for meshes."""
