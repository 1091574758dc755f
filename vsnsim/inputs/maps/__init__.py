"""Map files: features with their attributes, and the coordinate systems that they are in."""
