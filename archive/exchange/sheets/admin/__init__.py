"""Exports and code-table spreadsheets in the admin."""
