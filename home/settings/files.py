from home.settings.base import DATA_DIR

# No URL serves this folder: every file goes through an access check.
MEDIA_ROOT = DATA_DIR / "files"
