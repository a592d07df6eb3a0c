from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.exchange.sheets.code_tables import class_grid
from archive.exchange.sheets.command import ExportCommand
from archive.spreadsheets.writers.output import save_grid
from codetables.models import Scheme


class Command(ExportCommand):
    help = "Saves the classification schemes as .xlsx, .ods or .csv, for import_codes to load."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--scheme", metavar="NAME", help="only this scheme")

    def handle(self, *args: Any, out: Path, scheme: str | None, **options: Any) -> None:
        schemes = list(Scheme.objects.all())
        wanted = [item for item in schemes if scheme in (None, item.name)]
        if scheme is not None and not wanted:
            message = _("There is no classification scheme “%(name)s”. There are: %(names)s")
            raise CommandError(message % {"name": scheme, "names": ", ".join(map(str, schemes))})
        save_grid(out, class_grid(wanted))
