import archive.editing.entry.hooks  # noqa: F401
