"""The paper's way: cameras report, and the sink plans for all."""
