"""What is true: bodies, energy, optics, radio, targets and faults. It knows no strategy."""
