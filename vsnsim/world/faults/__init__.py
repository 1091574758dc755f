"""What befalls the world, by script and by chance."""
