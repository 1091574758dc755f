"""Recorded movement: for each target, where it was at each time."""
