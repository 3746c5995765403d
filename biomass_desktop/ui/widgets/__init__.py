"""Widgets that every desk shares."""
