from typing import Any

from django.core.management import BaseCommand, call_command

from archive.ingest.undo import recover
from archive.search import index
from home.installation import install


class Command(BaseCommand):
    help = "Creates or upgrades the database, code tables and groups. Safe to repeat; keeps staff's edits."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=max(options["verbosity"] - 1, 0))
        install()
        index.ensure_current()
        recover()
