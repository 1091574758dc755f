"""Assembles a run from a scenario. It holds no behaviour of its own."""
