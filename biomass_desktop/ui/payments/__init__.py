"""The Payments desk."""
