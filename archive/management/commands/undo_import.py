import json
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.ingest.report import printable
from archive.ingest.undo import undo_import
from archive.models import Import


class Command(BaseCommand):
    help = "Takes an import back: removes the records that it made, and restores those that it changed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id", type=int, help="the number that the import printed")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        run = Import.objects.filter(pk=options["id"]).first()
        if run is None:
            raise CommandError(_("There is no import %(id)s.") % options)
        if run.undone_at:
            raise CommandError(_("Import %(id)s has already been undone.") % options)
        report = undo_import(run)
        if options["json"]:
            result = {name: getattr(report, name) for name in ("removed", "restored", "left")}
            result["opened"] = [opening.as_json() for opening in report.openings]
            self.stdout.write(json.dumps(result, ensure_ascii=False))
            return
        for opening in report.openings:
            self.stdout.write(printable(str(opening)))
        for identifier in report.left:
            self.stdout.write(_("Edited since, so left alone: %(identifier)s") % {"identifier": identifier})
        self.stdout.write(_("%(removed)s removed, %(restored)s restored.") % vars(report))
