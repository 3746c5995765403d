"""Summaries, worksheets and plain tables, all from the same records as the report."""
