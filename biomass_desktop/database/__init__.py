"""The project file: a journal of signed commits, and the tables that are derived from it."""
