"""Pictures: the world takes them and carries them along the next hops that programs name."""
