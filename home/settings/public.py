from home.settings.base import MIDDLEWARE

MIDDLEWARE.insert(MIDDLEWARE.index("django.middleware.common.CommonMiddleware"), "home.language.language_middleware")

WAGTAIL_PASSWORD_REQUIRED_TEMPLATE = "home/password_required.html"
