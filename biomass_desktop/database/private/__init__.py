"""Records that only developers can read. They are encrypted in the journal, and opened only in memory."""
