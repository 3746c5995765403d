"""Comparing somebody else's list of tickets with the project's own."""
