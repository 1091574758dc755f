"""What the cameras and the sink do, knowing only what they were told."""
