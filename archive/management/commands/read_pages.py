import json
from functools import reduce
from operator import or_

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db.models import Q
from django.utils.translation import gettext as _
from tqdm import tqdm

from archive.media.matching import Unmatched, scanned_books
from archive.models import Scan
from archive.models.files import Derivation
from archive.reading import pages, running


class Command(BaseCommand):
    help = "Gets the text of every page that has none, from its PDF's text layer or by OCR."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("books", nargs="*", metavar="BOOK", help="such as 003-09-03OA-01, or an item's 館藏號")
        parser.add_argument("--again", action="store_true", help="also pages that have text; corrections are kept")
        parser.add_argument("--no-wait", action="store_true", help="leave the reading to the job workers")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: str, books: list[str], **flags: bool) -> None:
        try:
            chosen = [Q(**book._asdict()) for name in books for book in scanned_books(name)]
        except Unmatched as error:
            raise CommandError(str(error)) from None
        scans = Scan.objects.filter(reduce(or_, chosen, Q()))
        job_ids = running.queue(scans.filter(state=Derivation.READY), again=flags["again"])
        ran = [] if flags["no_wait"] else job_ids
        bar = {"disable": None if flags["verbosity"] else True, "file": self.stderr._out, "leave": False}
        list(tqdm(running.run(ran), _("Reading"), len(ran), unit_scale=pages.PAGES_PER_JOB, **bar))
        counts, problems = running.outcome(ran)
        report = {name: counts[name] for name in ("layer", "ocr", pages.BLANK)}
        report = {"read": sum(report.values()), **report, pages.NEEDS_OCR: counts[pages.NEEDS_OCR]}
        report["unread"] = pages.unread(scans).count() + scans.exclude(state=Derivation.READY).count()
        if flags["json"]:
            self.stdout.write(json.dumps(report | {"problems": problems}, ensure_ascii=False))
        elif flags["verbosity"]:
            for problem in problems:
                self.stdout.write("{page}: {message}".format(**problem))
            line = _("%(layer)s pages from a text layer, %(ocr)s by OCR, %(blank)s without text, %(unread)s unread.")
            self.stdout.write(line % report)
        if report[pages.NEEDS_OCR]:
            message = _("%(needs_ocr)s pages need OCR, which is not installed. Run: pip install 'yishi[ocr]'")
            raise CommandError(message % report)
        if problems:
            raise CommandError(_("Some pages could not be read. The rest were."))
