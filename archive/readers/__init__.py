"""Readers ask for closed files, and visitors report on records: the public pages, and the staff's screens."""
