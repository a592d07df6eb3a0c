from pathlib import Path

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.access import page_text
from archive.catalogue.bulk_sql import batched
from archive.media.conversion import problem_text
from archive.media.matching import Unmatched, scanned_book
from archive.models import Scan


class Command(BaseCommand):
    help = "Writes the text of each page of a book, in reading order, as 0009.txt. Closed pages are written too."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("book", metavar="BOOK", help="such as 003-09-03OA-01, or an item's 館藏號")
        parser.add_argument("folder", type=Path, metavar="FOLDER")

    def handle(self, *args: str, book: str, folder: Path, **flags: int) -> None:
        try:
            found = scanned_book(book)
        except Unmatched as error:
            raise CommandError(str(error)) from None
        pages = dict(Scan.objects.filter(**found._asdict()).values_list("pk", "page"))
        written = 0
        try:
            for ids in batched(pages, 100):
                for pk, lines in page_text.staff_lines(ids).items():
                    Path(folder).mkdir(parents=True, exist_ok=True)
                    text = "".join(f"{line.text}\n" for line in lines)
                    Path(folder, f"{pages[pk]:04d}.txt").write_text(text, encoding="utf-8")
                    written += 1
        except OSError as error:
            raise CommandError(problem_text(error)) from None
        if not written:
            raise CommandError(_("No page of this book has been read. Run `yishi read_pages` first."))
        if flags["verbosity"]:
            counts = {"written": written, "unread": len(pages) - written}
            self.stdout.write(_("%(written)s pages written, %(unread)s not yet read.") % counts)
