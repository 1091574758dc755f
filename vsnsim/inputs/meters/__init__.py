"""Reads the logs of power meters. `reading.read_meter` is the way in."""
