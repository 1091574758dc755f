"""Answers that need no clock."""
