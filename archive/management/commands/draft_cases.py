from pathlib import Path

from django.core.management import CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.access.page_text import current_texts
from archive.catalogue.tree import tree
from archive.drafting.books import scans_of, shelfmark_of
from archive.drafting.proposals import new_proposals
from archive.drafting.sheet import write_sheet
from archive.exchange.sheets.command import ExportCommand
from archive.media.matching import Unmatched, scanned_book
from archive.spreadsheets.writers.output import format_named, replacing


class Command(ExportCommand):
    help = "Writes the cases found in a book's text, less those it has already, as a spreadsheet for import_records."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("book", metavar="BOOK", help="such as 003-09-03OA-01")
        super().add_arguments(parser)

    def handle(self, *args: str, book: str, out: Path, **flags: int) -> None:
        file_format = format_named(Path(out).suffix)
        try:
            found = scanned_book(book)
        except Unmatched as error:
            raise CommandError(str(error)) from None
        if not shelfmark_of(found, tree()):
            raise CommandError(_("Cases are proposed only for a book with a number such as 003-09-03OA-01."))
        if not (read := current_texts().filter(scan__in=scans_of(found)).count()):
            raise CommandError(_("No page of this book has been read. Run `yishi read_pages` first."))
        proposals = new_proposals(found)
        with replacing(Path(out)) as target:
            write_sheet(found, proposals, target, file_format)
        if flags["verbosity"]:
            counts = {"cases": len(proposals), "read": read, "pages": scans_of(found).count()}
            self.stdout.write(_("%(cases)s cases are proposed. %(read)s of %(pages)s pages have been read.") % counts)
