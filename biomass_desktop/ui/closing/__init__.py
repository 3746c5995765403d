"""Closing a period, and verifying it."""
