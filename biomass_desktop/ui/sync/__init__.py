"""Sync in the window: stores, joining, people and devices, and conflicts."""
