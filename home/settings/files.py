from home.settings.base import DATA_DIR, env

# No URL serves this folder: every file goes through an access check.
MEDIA_ROOT = DATA_DIR / "files"

STORAGES = {
    "default": {
        "BACKEND": env.str("YISHI_STORAGE", default="archive.media.storage.AtomicFileStorage"),
        "OPTIONS": env.json("YISHI_STORAGE_OPTIONS", default={}),
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# An internal nginx location that aliases MEDIA_ROOT, such as /_protected/.
YISHI_ACCEL_PREFIX = env.str("YISHI_ACCEL_PREFIX", default="")

# Each file of an upload stays open until the request ends, and a process may often open only 1,024.
DATA_UPLOAD_MAX_NUMBER_FILES = 500

# Off, new scans wait for `yishi read_pages`. A PDF's own text is taken either way.
OCR_NEW_PAGES = env.bool("YISHI_OCR_NEW_PAGES", default=True)

# What drafts captions: a Whisper model's name on Hugging Face, or a folder that holds one.
SPEECH_MODEL = env.str("YISHI_SPEECH_MODEL", default="openai/whisper-small")
