"""The labelled cube of a study's results: how it is assembled from the cases, stored and opened."""

from vsense.studies.cube.storage import open_cube, write_cube

__all__ = ["open_cube", "write_cube"]
