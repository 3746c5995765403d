"""What is owed to and by each party, as pure functions. Money is decimal throughout."""
