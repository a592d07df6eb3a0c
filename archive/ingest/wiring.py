"""Registers the jobs that import spreadsheets."""

from archive.ingest.admin import corrections, steps  # noqa: F401
