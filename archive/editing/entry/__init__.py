"""The entry forms of cases, tapes, file items and levels."""
