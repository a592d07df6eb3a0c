from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from home.operations.backup import BackupError, write_backup


class Command(BaseCommand):
    help = "Writes the database and every stored file to one archive. The site can go on running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = write_backup(Path(file))
        except BackupError as error:
            raise CommandError(str(error)) from None
        if manifest["missing"]:
            message = _("The backup was written, but the storage has lost these files: %(paths)s")
            raise CommandError(message % {"paths": ", ".join(manifest["missing"][:20])})
        self.stdout.write(_("Backed up to %(path)s.") % {"path": file})
