from importlib import import_module

from django.apps import AppConfig
from django.db.backends.signals import connection_created

from home.operations.database import replace_if_dead


class HomeConfig(AppConfig):
    name = "home"

    def ready(self) -> None:
        import_module("home.receivers")
        connection_created.connect(replace_if_dead)
