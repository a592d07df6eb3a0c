from typing import Any

from django.core.management import BaseCommand

from home.installation import set_up


class Command(BaseCommand):
    help = "Creates or upgrades the database, code tables and groups. Safe to repeat; keeps staff's edits."

    def handle(self, *args: Any, **options: Any) -> None:
        set_up(verbosity=max(options["verbosity"] - 1, 0))
