import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.names.roster.loading import import_roster
from authority.keys import tidy

_PROBLEM_KEYS = ("file", "sheet", "row", "column", "level", "message")


class Command(BaseCommand):
    help = "Loads a roster: 姓名, and optionally 別名, 生年, 卒年, 全宗號, 屆別, 黨籍, 選區. All rows go in or none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--dry-run", action="store_true", help="report what would happen, and change nothing")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, file: Path, **flags: Any) -> None:
        if not Path(file).is_file():
            raise CommandError(_("There is no file “%(path)s”.") % {"path": file})
        report = import_roster(Path(file), dry_run=flags["dry_run"])
        counts = asdict(report)
        if flags["json"]:
            counts["problems"] = [{key: problem[key] for key in _PROBLEM_KEYS} for problem in counts["problems"]]
            self.stdout.write(json.dumps(counts, ensure_ascii=False))
        else:
            for problem in report.problems:
                self.stdout.write(tidy(str(problem)))
            if report.accepted:
                line = _("%(created)s names added, %(updated)s updated, %(unchanged)s unchanged.") % counts
                self.stdout.write(f"{_('Dry run, nothing was changed')}: {line}" if flags["dry_run"] else line)
        if not report.accepted:
            raise CommandError(_("Nothing was imported from: %(files)s") % {"files": file})
