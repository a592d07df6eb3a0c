import re
from urllib.parse import urlsplit

from home.settings.base import MIDDLEWARE, SITE_URL, env

_HOST = urlsplit(SITE_URL).hostname or ""
_IS_DOMAIN = re.fullmatch(r"[a-z][a-z0-9-]*(\.[a-z][a-z0-9-]*)+", _HOST)

# Part of every OAI identifier, so a site that moves must keep its first one.
OAI_REPOSITORY_ID = env.str("YISHI_OAI_REPOSITORY_ID", default=_HOST if _IS_DOMAIN else "yishi.localhost")
OAI_ADMIN_EMAIL = env.str("YISHI_OAI_ADMIN_EMAIL", default=f"archive@{OAI_REPOSITORY_ID}")
OAI_PAGE_SIZE = 500

# Inside CommonMiddleware, which would first send an old address on to the same one with a slash.
MIDDLEWARE.append("archive.ingest.plone.addresses.old_address_middleware")
