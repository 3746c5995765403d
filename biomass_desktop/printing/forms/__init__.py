"""The protocol's Forms A, B and C. Their rows, labels and units are data, in forms/form-*.toml."""
