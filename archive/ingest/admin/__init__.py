"""Import in the admin: upload, dry run, confirm, history and undo."""
