import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _
from tqdm import tqdm

from archive.ingest.importer import Options, Source, import_files
from archive.ingest.readers import SUFFIXES
from archive.ingest.report import Report, join_columns, printable

LISTED_PROBLEMS = 200


class Command(BaseCommand):
    help = "Imports cases, tapes and file items from spreadsheets. Each file goes in whole or not at all."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "paths", nargs="+", type=Path, metavar="PATH", help="files, or folders and their subfolders"
        )
        parser.add_argument(
            "--publish", action="store_true", help="publish, instead of making drafts and pending edits"
        )
        parser.add_argument("--add-codes", action="store_true", help="add unknown codes and classes, and list them")
        parser.add_argument("--dry-run", action="store_true", help="report what would happen, and change nothing")
        parser.add_argument(
            "--skip-bad", action="store_true", help="leave out bad rows, instead of refusing their file"
        )
        parser.add_argument(
            "--overwrite", action="store_true", help="also take rows that were exported before someone else's change"
        )
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, paths: list[Path], **flags: Any) -> None:
        sources = [Source(_readable_name(file), file) for path in paths for file in _files(Path(path))]
        options = Options(
            flags["publish"], flags["add_codes"], flags["skip_bad"], flags["dry_run"], overwrite=flags["overwrite"]
        )
        hidden = options.dry_run or not flags["verbosity"]
        with tqdm(unit=_("rows"), disable=hidden, file=self.stderr._out, leave=False, mininterval=0.5) as bar:

            def progress(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            report = import_files(sources, options, progress)
        for file in report.files if not options.publish else ():
            file.openings = []  # Drafts and pending edits open nothing.
        if flags["json"]:
            self.stdout.write(json.dumps(report.as_json(), ensure_ascii=False))
        else:
            self._print(report)
        if refused := [file.name for file in report.files if not file.accepted]:
            raise CommandError(_("Nothing was imported from: %(files)s") % {"files": ", ".join(refused)})

    def _print(self, report: Report) -> None:
        for file in report.files:
            problems = join_columns(file.problems)
            for problem in problems[:LISTED_PROBLEMS]:
                self.stdout.write(printable(str(problem)))
            if (more := len(problems) - LISTED_PROBLEMS) > 0:
                self.stdout.write(_("…and %(count)s more; --json lists them all.") % {"count": more})
            for opening in file.openings:
                self.stdout.write(printable(str(opening)))
            for code in file.new_codes:
                self.stdout.write(printable(_("New code: %(code)s") % {"code": code}))
        counts = report.as_json() | {"problems": None}
        line = _("%(created)s created, %(updated)s updated, %(unchanged)s unchanged, %(rejected)s rejected.") % counts
        title = _("Import %(import)s") % counts if report.import_id else _("Dry run, nothing was changed")
        self.stdout.write(f"{title}: {line}")


def _files(path: Path) -> Iterator[Path]:
    if path.is_file():
        yield path
    elif not path.is_dir():
        raise CommandError(_("There is no file or folder “%(path)s”.") % {"path": path})
    elif found := [file for file in sorted(path.rglob("*")) if _is_spreadsheet(file)]:
        yield from found
    else:
        raise CommandError(_("The folder “%(path)s” holds no spreadsheets.") % {"path": path})


def _readable_name(file: Path) -> str:
    """A ZIP file from Windows unpacks to Big5 names, which are not text until they are decoded."""
    parts = []
    for part in map(os.fsencode, file.parts):
        try:
            parts.append(part.decode())
        except UnicodeDecodeError:
            parts.append(part.decode("cp950", "replace"))
    return str(Path(*parts))


def _is_spreadsheet(file: Path) -> bool:
    # Office programs and macOS leave lock and metadata files beside the real ones.
    return file.is_file() and file.suffix.lower() in SUFFIXES and not file.name.startswith((".", "~$"))
