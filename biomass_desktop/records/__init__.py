"""What can be recorded: frozen types, their units, and the parsers of typed values."""
