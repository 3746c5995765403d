"""Pure functions: records and factors in, traced results out."""
