"""Time and chance: the clock, its timers and processes, and random streams."""
