from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.ingest.codes.loading import load_file
from archive.ingest.report import printable


class Command(BaseCommand):
    help = "Loads code tables and classification schemes from a spreadsheet, whole or not at all. It deletes nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--scheme", default="", metavar="NAME", help="for classes without a 分類表 column")
        parser.add_argument("--dry-run", action="store_true", help="report what would happen, and change nothing")

    def handle(self, *args: Any, file: Path, scheme: str, dry_run: bool, **options: Any) -> None:
        outcome = load_file(file, str(file), scheme=scheme, dry_run=dry_run)
        for problem in outcome.problems:
            self.stdout.write(printable(str(problem)))
        if not outcome.accepted:
            raise CommandError(_("Nothing was imported from: %(files)s") % {"files": file})
        for title, labels in ((_("Added"), outcome.added), (_("Changed"), outcome.changed)):
            for label in labels:
                self.stdout.write(printable(f"{title}: {label}"))
        counts = {"added": len(outcome.added), "changed": len(outcome.changed), "unchanged": outcome.unchanged}
        line = _("%(added)s added, %(changed)s changed, %(unchanged)s unchanged.") % counts
        self.stdout.write(f"{_('Dry run, nothing was changed')}: {line}" if dry_run else line)
