from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from home.operations.backup import BackupError
from home.operations.restore import restore


class Command(BaseCommand):
    help = "Brings a backup back, on SQLite or PostgreSQL. Stop the site first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", type=Path, help="an archive; or an incremental backup's folder, or a dated copy in it"
        )
        parser.add_argument("--force", action="store_true", help="replace the records and accounts that are here")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            restore(Path(file), overwrite=options["force"])
        except BackupError as error:
            raise CommandError(str(error)) from None
        self.stdout.write(_("Restored from %(path)s.") % {"path": file})
