"""From a user's files to a checked scenario and its deployment."""
