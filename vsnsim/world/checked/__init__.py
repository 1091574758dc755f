"""The handles that a user's strategy holds. They check each call, and lead to nothing else."""
