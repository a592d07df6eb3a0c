from datetime import timedelta

from home.settings.base import LANGUAGES, SITE_URL, TIME_ZONE, env

# 全文 alone can be a million characters, nine bytes each when form-encoded.
DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

WAGTAIL_SITE_NAME = "議事"
WAGTAILADMIN_BASE_URL = SITE_URL
WAGTAIL_ENABLE_UPDATE_CHECK = False
WAGTAIL_GRAVATAR_PROVIDER_URL = None
WAGTAILREDIRECTS_AUTO_CREATE = False
WAGTAIL_ENABLE_WHATS_NEW_BANNER = False
WAGTAILADMIN_PERMITTED_LANGUAGES = LANGUAGES
WAGTAIL_USER_TIME_ZONES = [TIME_ZONE]
WAGTAILADMIN_COMMENTS_ENABLED = False
WAGTAIL_PASSWORD_RESET_ENABLED = bool(env.str("YISHI_EMAIL_URL", default=""))
WAGTAILADMIN_USER_PASSWORD_RESET_FORM = "archive.editing.signin.password_reset.QueuedResetForm"

LOGIN_URL = "login"
OTP_TOTP_ISSUER = WAGTAIL_SITE_NAME
# A staff session ends after this long without a request of its user's. 0 sets no limit.
YISHI_IDLE_MINUTES = env.int("YISHI_IDLE_MINUTES", default=60)
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]

# How many reverse proxies stand in front of the site. An https site has at least the one that ends TLS.
TRUSTED_PROXIES = env.int("YISHI_PROXIES", default=int(SITE_URL.startswith("https:")))
# By account and address together, so that neither a stranger nor a colleague's typing locks anyone out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_CLIENT_IP_CALLABLE = "archive.access.throttle.client_address"
AXES_LOCKOUT_CALLABLE = "archive.editing.signin.throttle.locked_out"
