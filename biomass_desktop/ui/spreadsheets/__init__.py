"""Import with its preview, past imports, and export."""
