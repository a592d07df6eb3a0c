from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class AuthorityConfig(AppConfig):
    name = "authority"
    verbose_name = _("Name authority")

    def ready(self) -> None:
        from authority.upkeep import renew_keys

        post_migrate.connect(renew_keys, sender=self)
