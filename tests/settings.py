import atexit
import os
import shutil
import tempfile

# Set before the real settings are read, so that no test touches a real data folder.
os.environ["YISHI_DATA"] = tempfile.mkdtemp(prefix="yishi-test-")
atexit.register(shutil.rmtree, os.environ["YISHI_DATA"], ignore_errors=True)
# Servers that tests start inherit this. The fixture `throttling` turns it on.
os.environ["YISHI_THROTTLE"] = "0"
os.environ["YISHI_OCR_NEW_PAGES"] = "0"

from home.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):  # noqa: F405
    # A file, so that commands and servers started by a test share the database.
    DATABASES["default"]["TEST"] = {"NAME": DATABASES["default"]["NAME"]}  # noqa: F405
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"  # noqa: F405
