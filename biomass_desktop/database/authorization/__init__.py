"""Which commits count: who belongs to the project, in what role, and what has arrived from elsewhere."""
