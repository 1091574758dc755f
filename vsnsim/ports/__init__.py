"""All that a node's program can touch. The world and the strategies meet only here."""
