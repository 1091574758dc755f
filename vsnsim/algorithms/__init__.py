"""Orientation algorithms and the contract that they share with plug-ins."""
