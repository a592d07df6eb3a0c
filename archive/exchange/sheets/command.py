from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from archive.spreadsheets.writers.output import ExportError


class ExportCommand(BaseCommand):
    """A command that writes a spreadsheet, and ends with a plain message if it cannot."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("out", type=Path, metavar="OUT", help="the file to write; its suffix gives the format")

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except ExportError as error:
            raise CommandError(str(error)) from None
