"""Readers of outside files. They give plain values, and know nothing of the scenario."""
