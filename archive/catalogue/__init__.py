"""The tree, identifiers and cards, and the only code that writes Wagtail's tables for records."""
