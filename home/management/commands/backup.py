import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import Error
from django.utils.translation import gettext as _

from home.operations import chores
from home.operations.backup import BackupError, write_backup
from home.operations.incremental import write_incremental


class Command(BaseCommand):
    help = "Writes the database and every stored file to one archive, or to a folder. The site can go on running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the archive, or with --incremental the folder")
        parser.add_argument("--incremental", action="store_true", help="add a dated database copy and the new files")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = (write_incremental if options["incremental"] else write_backup)(Path(file))
        except (BackupError, OSError, sqlite3.Error) as error:
            with suppress(Error):  # The same full disk may hold the database.
                chores.record(chores.BACKUP, str(error))
            raise CommandError(str(error)) from None
        path, problem = Path(manifest.get("path", file)), ""
        if manifest["missing"]:
            message = _("The backup was written, but the storage has lost these files: %(paths)s")
            problem = message % {"paths": ", ".join(manifest["missing"][:20])}
        chores.record(chores.BACKUP, problem, path=str(path.resolve()), made_at=manifest["made_at"])
        if problem:
            raise CommandError(problem)
        self.stdout.write(_("Backed up to %(path)s.") % {"path": path})
