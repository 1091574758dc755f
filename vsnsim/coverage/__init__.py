"""Geometry, the coverage problem, and its metrics."""
