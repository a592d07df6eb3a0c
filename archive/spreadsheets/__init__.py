"""Reads and writes spreadsheet formats. It knows nothing of records."""
