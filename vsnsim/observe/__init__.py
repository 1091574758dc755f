"""Measures a run from what the world tells it, and changes nothing."""
