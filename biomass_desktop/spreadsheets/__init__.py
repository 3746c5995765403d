"""Spreadsheets and delimited text: reading them as people keep them, and writing them."""
