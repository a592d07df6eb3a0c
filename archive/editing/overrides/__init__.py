"""All that replaces or patches Wagtail's admin. CONTRIBUTING.md lists it, for the next upgrade."""
