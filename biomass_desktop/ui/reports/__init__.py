"""Running totals, and each figure opened up."""
