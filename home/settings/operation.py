import os
import sys
from urllib.parse import urlsplit

from home.operations.database import give_up_locks
from home.settings.base import ALLOWED_HOSTS, DATABASES, MIDDLEWARE, SITE_URL, env

_site = urlsplit(SITE_URL)
if _site.hostname and _site.hostname not in ALLOWED_HOSTS:
    ALLOWED_HOSTS.append(_site.hostname)
CSRF_TRUSTED_ORIGINS = [f"{_site.scheme}://{_site.netloc}"]

if _site.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = env.int("YISHI_HSTS_SECONDS", default=31_536_000)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

MIDDLEWARE.insert(1, "home.operations.headers.content_security_policy")
MIDDLEWARE.insert(
    MIDDLEWARE.index("django.contrib.auth.middleware.AuthenticationMiddleware") + 1,
    "home.operations.request_bodies.body_limit_middleware",
)

# home.wsgi turns the pool on. A command or a job worker keeps one connection, and its named locks with it.
if (_pool_size := env.int("YISHI_DATABASE_POOL", default=0)) and "postgresql" in DATABASES["default"]["ENGINE"]:
    _pool = {"min_size": 1, "max_size": _pool_size, "timeout": 10, "reset": give_up_locks}
    DATABASES["default"].setdefault("OPTIONS", {})["pool"] = _pool
    DATABASES["default"].update(CONN_MAX_AGE=0, CONN_HEALTH_CHECKS=False)

YISHI_STALL_SECONDS = env.float("YISHI_STALL_SECONDS", default=60)
YISHI_BACKGROUND_JOBS = env.int("YISHI_BACKGROUND_JOBS", default=os.cpu_count() or 1)
YISHI_FIXITY_DAYS = max(env.int("YISHI_FIXITY_DAYS", default=90), 1)
YISHI_BACKUP_DAYS = env.int("YISHI_BACKUP_DAYS", default=7)

# Without a mail server, notifications are dropped instead of stalling the request that sends them.
globals().update(env.email_url("YISHI_EMAIL_URL", default="dummymail://"))
EMAIL_TIMEOUT = 5
DEFAULT_FROM_EMAIL = env.str("YISHI_EMAIL_FROM", default="yishi@localhost")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "formatter": "plain",
            # With --json, standard output holds only the JSON.
            "stream": "ext://sys.stderr" if "--json" in sys.argv else "ext://sys.stdout",
        }
    },
    "root": {"handlers": ["console"], "level": env.str("YISHI_LOG_LEVEL", default="WARNING")},
    "loggers": {"django": {"handlers": [], "level": "NOTSET"}},
}
