"""What a verifier would ask, as pure functions of the records."""
