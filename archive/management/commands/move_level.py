import json
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.access.consent import watching
from archive.access.refiling import openings_on_refiling
from archive.catalogue.refiling import level_at, plan_refiling, read_destination, refile
from archive.ingest.report import printable


class Command(BaseCommand):
    help = "Refiles or recodes a level with all under it: levels, records, pending edits and scans."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("source", metavar="FROM", help="the level's address, such as 003/09/03OA")
        parser.add_argument("destination", metavar="TO", help="its new address, such as 003/08/03OA")
        parser.add_argument("--renumber", action="store_true", help="also change fixed identifiers; the old redirect")
        parser.add_argument("--dry-run", action="store_true", help="report what would happen, and change nothing")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, source: str, destination: str, **flags: Any) -> None:
        try:
            level = level_at(source)
            codes = read_destination(level, destination)
            if flags["dry_run"]:
                plan = plan_refiling(level, codes, renumber=flags["renumber"])
                opened = openings_on_refiling(plan)
            else:
                with watching() as opened:
                    plan = refile(level.id, codes, renumber=flags["renumber"])
        except ValidationError as error:
            raise CommandError("\n".join(map(printable, error.messages))) from None
        if flags["json"]:
            report = {
                "levels": len(plan.places),
                "records": len(plan.record_ids),
                "scans": plan.pages.scan_count,
                "renumbered": dict(plan.identifiers.values()),
                "clashes": plan.clashes,
                "opened": [opening.as_json() for opening in opened],
            }
            self.stdout.write(json.dumps(report, ensure_ascii=False))
        else:
            for line in [*(f"{old} → {new}" for old, new in plan.identifiers.values()), *map(str, opened)]:
                self.stdout.write(printable(line))
            title = _("Dry run, nothing was changed") if flags["dry_run"] else _("Refiled")
            self.stdout.write(f"{title}: {level.url.strip('/')} → {'/'.join(codes)}. {plan.summary()}")
        if plan.clashes:
            raise CommandError("\n".join(map(printable, plan.clashes)))
