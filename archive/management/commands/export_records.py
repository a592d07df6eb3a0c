from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils.translation import gettext as _
from tqdm import tqdm

from archive import access
from archive.catalogue.tree import tree
from archive.exchange.sheets.command import ExportCommand
from archive.exchange.sheets.records import export_records
from archive.exchange.sheets.sessions import export_by_session
from archive.models import Card
from archive.spreadsheets.readers import limits
from archive.spreadsheets.writers.output import FORMATS, format_named, replacing


class Command(ExportCommand):
    help = "Exports records with the standards' field names as headers. A folder gets a workbook per session."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("out", metavar="OUT", help="a .xlsx, .ods or .csv file, or a folder")
        parser.add_argument("--fonds", metavar="CODE", help="only this fonds")
        parser.add_argument("--public", action="store_true", help="only the records and fields that anyone may see")
        parser.add_argument("--format", choices=FORMATS, default="xlsx", help="the format of a folder's files")

    def handle(self, *args: Any, out: str, fonds: str | None, public: bool, **options: Any) -> None:
        path, cards = Path(out), access.public_cards() if public else Card.objects.all()
        if fonds is not None:
            if (node := tree().fonds(fonds)) is None:
                codes = ", ".join(root.code for root in tree().roots)
                raise CommandError(
                    _("There is no fonds %(code)s. There are: %(codes)s") % {"code": fonds, "codes": codes}
                )
            cards = cards.filter(access.under(node))
        is_folder = path.is_dir() or not path.suffix or str(out).endswith("/")
        file_format = options["format"] if is_folder else format_named(path.suffix)
        hidden = None if options["verbosity"] else True
        with tqdm(total=cards.count(), unit=_("rows"), disable=hidden, file=self.stderr._out, leave=False) as bar:
            if is_folder:
                written = export_by_session(
                    cards, lambda name: replacing(path / name), file_format, public=public, advance=bar.update
                )
                counts = {path / name: count for name, count in written.items()}
            else:
                with replacing(path) as target:
                    counts = {path: export_records(cards, target, file_format, public=public, advance=bar.update)}
        for file, count in counts.items():
            if count > limits.MAX_ROWS or file.stat().st_size > limits.MAX_BYTES:
                message = _("“%(path)s” is past the limits of an import. To import it again, export to a folder.")
                self.stderr.write(message % {"path": file})
        totals = {"records": sum(counts.values()), "files": len(counts), "path": path}
        self.stdout.write(_("Exported to %(path)s. Records: %(records)s. Files: %(files)s.") % totals)
