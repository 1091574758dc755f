"""Small parts that a strategy composes. Each needs only a node and its timing."""
