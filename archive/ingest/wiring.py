"""Registers the jobs that import spreadsheets."""

from archive.ingest.admin import steps  # noqa: F401
