import json
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import CommandError, CommandParser

from archive.access import under
from archive.catalogue.refiling import level_at
from archive.ingest.corrections import Corrector, Replacement
from archive.ingest.report import printable
from archive.management.commands import import_records
from archive.models import Card


class Command(import_records.Command):
    help = "Replaces text in one field, literally. It is reported like an import, and undo_import takes it back."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("find", metavar="FIND")
        parser.add_argument("replacement", metavar="WITH", help="may be empty")
        parser.add_argument("--field", required=True, help="as a spreadsheet's header names it, such as 案由")
        parser.add_argument("--fonds", metavar="CODE", help="only in this fonds")
        parser.add_argument(
            "--publish", action="store_true", help="change published records at once; drafts stay drafts"
        )
        parser.add_argument("--dry-run", action="store_true", help="list the changes, and make none")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, **flags: Any) -> None:
        try:
            corrector = Corrector(
                Replacement(flags["field"], flags["find"], flags["replacement"]), None, flags["publish"]
            )
            cards = (
                Card.objects.all() if flags["fonds"] is None else Card.objects.filter(under(level_at(flags["fonds"])))
            )
        except ValidationError as error:
            raise CommandError(printable(" ".join(error.messages))) from None
        ids = corrector.matches(cards)
        report = corrector.dry_run(ids) if flags["dry_run"] else corrector.write(corrector.start(), ids)
        if flags["json"]:
            self.stdout.write(json.dumps(report.as_json(), ensure_ascii=False))
            return
        for change in report.files[0].changes:
            _header, before, after = change.fields[0]
            self.stdout.write(printable(f"{change.identifier}: {before[:200]} → {after[:200]}"))
        self._print(report)
