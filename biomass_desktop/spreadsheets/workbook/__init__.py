"""The workbook that an auditor can recompute: every result is a formula over the record sheets."""
