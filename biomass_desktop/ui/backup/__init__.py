"""Backups, repair and unexpected errors, as the window shows them."""
