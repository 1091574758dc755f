"""The true world, and the wiring of a run."""
