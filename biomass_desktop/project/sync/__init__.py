"""Several computers: joining, people and their roles, and syncing."""
