from pathlib import Path
from typing import Any

from archive.exchange.sheets.code_tables import code_grid
from archive.exchange.sheets.command import ExportCommand
from archive.spreadsheets.writers.output import save_grid


class Command(ExportCommand):
    help = "Saves the code tables as .xlsx, .ods or .csv, for import_codes to load."

    def handle(self, *args: Any, out: Path, **options: Any) -> None:
        save_grid(out, code_grid())
