import json
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _
from tqdm import tqdm

from archive import jobs
from archive.access.consent import watching
from archive.media.intake import Intake, files_in, legible
from archive.media.report import Findings, findings, summary
from archive.speech.upkeep import align_now


class Command(BaseCommand):
    help = "Takes in scans, books, videos and subtitles from a folder and its subfolders, matching them by name."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, metavar="FOLDER")
        parser.add_argument("--replace", action="store_true", help="let a different file replace a stored master")
        parser.add_argument("--new-books", action="store_true", help="admit books that have no case yet")
        parser.add_argument("--no-wait", action="store_true", help="leave the conversions to the job worker")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, folder: Path, **flags: Any) -> None:
        folder = Path(folder)
        if not folder.is_dir():
            raise CommandError(_("There is no folder “%(path)s”.") % {"path": legible(folder)})
        intake = Intake(replace=flags["replace"], new_books=flags["new_books"])
        files = files_in(folder, lambda error: intake.refuse(legible(Path(error.filename)), error))
        bar = {"disable": None if flags["verbosity"] else True, "file": self.stderr._out, "leave": False}
        with watching() as opened:
            report = intake.take(tqdm(files, _("Storing"), **bar))
        for job_id in tqdm([] if flags["no_wait"] else report.job_ids, _("Converting"), **bar):
            jobs.run_now(job_id)
        if not flags["no_wait"]:
            align_now(set(report.tape_ids))
        found = findings(report)
        if flags["json"]:
            self.stdout.write(
                json.dumps(found.as_json() | {"opened": [item.as_json() for item in opened]}, ensure_ascii=False)
            )
        elif flags["verbosity"]:
            for opening in opened:
                self.stdout.write(" ".join(str(opening).split()))
            self._print(found)
        if found.counts["refused"]:
            raise CommandError(_("%(refused)s files were refused. The rest were taken in.") % found.counts)
        if not report.books and not report.tape_ids:
            raise CommandError(_("No file in “%(path)s” matches a record.") % {"path": legible(folder)})

    def _print(self, found: Findings) -> None:
        for problem in found.problems:
            self.stdout.write(f"{problem.file}: {problem.message}")
        for gap in found.gaps:
            self.stdout.write(f"{legible(Path(gap.identifier))}: " + _("Missing pages: %(pages)s") % gap._asdict())
        self.stdout.write(summary(found))
        if found.waiting:
            self.stdout.write(_("%(count)s files are waiting to be converted.") % {"count": found.waiting})
