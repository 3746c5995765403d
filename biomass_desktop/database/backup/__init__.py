"""The project file as a file: its lock, copies, backups, inspection and salvage."""
