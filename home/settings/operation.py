from home.settings.base import env

# Without a mail server, notifications are dropped instead of stalling the request that sends them.
globals().update(env.email_url("YISHI_EMAIL_URL", default="dummymail://"))
EMAIL_TIMEOUT = 5
DEFAULT_FROM_EMAIL = env.str("YISHI_EMAIL_FROM", default="yishi@localhost")
