"""Entering, finding, correcting and voiding any kind of record."""
