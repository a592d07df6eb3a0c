"""Registers the job that searches for duplicates and relinks records."""

from archive.names import tasks  # noqa: F401
