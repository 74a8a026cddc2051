"""A source's findings as claims, whose outcomes are computed from a cube."""
