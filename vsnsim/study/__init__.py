"""Sweeps, their statistics, and the paper's experiments."""
