"""The study schema, its cases, their keys and results, and the cube."""
