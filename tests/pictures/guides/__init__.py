"""One module for each guide that has pictures."""
