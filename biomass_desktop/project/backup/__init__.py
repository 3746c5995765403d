"""Backing up, checking, restoring and moving a project file."""
