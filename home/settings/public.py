from home.settings.base import MIDDLEWARE, env

MIDDLEWARE.insert(MIDDLEWARE.index("django.middleware.common.CommonMiddleware"), "home.language.language_middleware")

WAGTAIL_PASSWORD_REQUIRED_TEMPLATE = "home/password_required.html"

YISHI_THROTTLE = env.bool("YISHI_THROTTLE", default=True)
