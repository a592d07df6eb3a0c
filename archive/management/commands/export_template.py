from pathlib import Path
from typing import Any

from archive.catalogue.tree import tree
from archive.exchange.sheets.command import ExportCommand
from archive.exchange.sheets.template import TEMPLATE_FORMATS, write_template
from archive.spreadsheets.writers.output import format_named, replacing


class Command(ExportCommand):
    help = "Writes a blank .xlsx or .ods workbook to catalogue in, with drop-downs from the code tables."

    def handle(self, *args: Any, out: Path, **options: Any) -> None:
        file_format = format_named(out.suffix, TEMPLATE_FORMATS)
        with replacing(out) as target:
            write_template(target, file_format, tree().fonds_pages.values())
