from django.utils.deprecation import MiddlewareMixin


class AdminRulesMiddleware(MiddlewareMixin):
    pass
