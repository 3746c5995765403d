"""What is worked out from the journal: each record as it stands, the sums, and queries over them."""
